using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>
/// Finds buildings and crowns by opening the lowest surface with ever larger discs (Pingel, Clarke and McBride 2013).
/// A hill sinks a little with each disc, whereas an object drops by its whole height once the disc no longer fits.
/// </summary>
internal static class RaisedObjects
{
    /// <summary>Larger discs work on cells of twice the size, in a sixteenth of the time.</summary>
    public const int LargestFineRadius = 16;

    /// <summary>An object is higher than this times its radius.</summary>
    private const float LeastSlope = 0.12f;

    /// <summary>
    /// A building too wide for the fine discs is at least this high. A slope would need over 60 degrees to sink as far
    /// from one coarse disc to the next.
    /// </summary>
    private const float LeastWideHeight = 4;

    /// <summary>In coarse cells; see <see cref="AddWide"/>.</summary>
    private const int WidestStrip = 2;

    /// <summary>Returns for each cell the radius of the object that it belongs to, or 0.</summary>
    public static Sheet RadiiIn(Sheet elevations, double largestRadius, CancellationToken cancellation)
    {
        using Sheet surface = elevations.Copy();
        Inpainting.Smoothly(surface);
        var radii = new Sheet(surface.Width, surface.Height, 0);
        for (int radius = 1; radius <= LargestFineRadius; radius++)
        {
            Open(surface, radius, LeastSlope * radius, radii);
        }

        using Sheet coarse = HighestOfFour(surface);
        using var coarseRadii = new Sheet(coarse.Width, coarse.Height, 0);
        for (int radius = LargestFineRadius / 2 + 1; 2 * radius <= largestRadius; radius++)
        {
            cancellation.ThrowIfCancellationRequested();
            Open(coarse, radius, LeastWideHeight, coarseRadii);
        }

        AddWide(radii, surface, coarseRadii, coarse);
        return radii;
    }

    /// <summary>Opens the surface in place, and notes the radius where it first drops by more than a limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Open(Sheet surface, int radius, float limit, Sheet radii)
    {
        using Sheet opened = Morphology.Open(surface, radius);
        Span<Vector<float>> wide = radii.Vectors;
        ReadOnlySpan<Vector<float>> wideBefore = surface.Vectors;
        ReadOnlySpan<Vector<float>> wideAfter = opened.Vectors;
        for (int index = 0; index < wide.Length; index++)
        {
            wide[index] += Vector.Equals<float>(wide[index], default) & new Vector<float>(radius)
                & Vector.GreaterThan<float>(wideBefore[index] - wideAfter[index], new Vector<float>(limit));
        }

        Span<float> found = radii.Cells;
        for (int cell = wide.Length * Vector<float>.Count; cell < found.Length; cell++)
        {
            found[cell] += found[cell] == 0 && surface.Cells[cell] - opened.Cells[cell] > limit ? radius : 0;
        }

        opened.Cells.CopyTo(surface.Cells);
    }

    /// <summary>With the lowest, the rim of a roof would be lost between the fine and the coarse discs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet HighestOfFour(Sheet fine)
    {
        var coarse = new Sheet((fine.Width + 1) / 2, (fine.Height + 1) / 2, float.NegativeInfinity);
        for (int row = 0; row < fine.Height; row++)
        {
            ReadOnlySpan<float> source = fine.Row(row);
            Span<float> target = coarse.Row(row / 2);
            for (int column = 0; column < source.Length; column++)
            {
                target[column / 2] = float.MaxNative(target[column / 2], source[column]);
            }
        }

        return coarse;
    }

    /// <summary>
    /// Where something stands at the foot of a wall, strips of the roof fall in two smaller drops. So a cell also
    /// belongs to a building if it lies beside one, and has fallen far enough in all.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddWide(Sheet radii, Sheet surface, Sheet coarseRadii, Sheet opened)
    {
        coarseRadii.Negate();
        using Sheet spread = Morphology.Erode(coarseRadii, WidestStrip);
        for (int row = 0; row < radii.Height; row++)
        {
            Span<float> target = radii.Row(row);
            ReadOnlySpan<float> before = surface.Row(row);
            ReadOnlySpan<float> after = opened.Row(row / 2);
            ReadOnlySpan<float> negatedRadii = spread.Row(row / 2);
            for (int column = 0; column < target.Length; column++)
            {
                if (target[column] == 0 && before[column] - after[column / 2] > LeastWideHeight)
                {
                    target[column] = -2 * negatedRadii[column / 2];
                }
            }
        }
    }
}
