using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>
/// The slope-based filter (Vosselman 2000): no ground lies above a shallow cone that stands on other ground. It is
/// given heights above the trend of the terrain, so that it is as strict on a mountainside as on a plain.
/// </summary>
internal static class LowPlants
{
    private const int Radius = 5;

    /// <summary>The error of a measured height.</summary>
    private const float Error = 0.05f;

    /// <summary>Empties the cells of <paramref name="seeds"/> whose height is above a cone, or is missing.</summary>
    /// <param name="slopes">Of the cones that each cell is tried against.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Remove(Sheet seeds, Sheet heights, Sheet slopes)
    {
        using var scratch = new Sheet(heights.Width, 1, 0);
        Span<float> limits = scratch.Cells;
        for (int row = 0; row < heights.Height; row++)
        {
            limits.Fill(float.PositiveInfinity);
            for (int other = Math.Max(0, row - Radius); other <= Math.Min(heights.Height - 1, row + Radius); other++)
            {
                for (int shift = 0; shift <= Math.Min(Radius, heights.Width - 1); shift++)
                {
                    float distance = MathF.Sqrt(shift * shift + (other - row) * (other - row));
                    Lower(limits[shift..], heights.Row(other), slopes.Row(row)[shift..], distance);
                    Lower(limits[..^shift], heights.Row(other)[shift..], slopes.Row(row), distance);
                }
            }

            Span<float> kept = seeds.Row(row);
            ReadOnlySpan<float> own = heights.Row(row);
            for (int column = 0; column < kept.Length; column++)
            {
                kept[column] = own[column] <= limits[column] + Error ? kept[column] : float.NaN;
            }
        }
    }

    /// <summary>A missing height fails the comparison, and so changes nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Lower(
        Span<float> limits, ReadOnlySpan<float> heights, ReadOnlySpan<float> slopes, float distance)
    {
        int index = 0;
        for (; index + Vector<float>.Count <= limits.Length; index += Vector<float>.Count)
        {
            Vector<float> cone = new Vector<float>(heights[index..]) + distance * new Vector<float>(slopes[index..]);
            var limit = new Vector<float>(limits[index..]);
            Vector.ConditionalSelect(Vector.LessThan(cone, limit), cone, limit).CopyTo(limits[index..]);
        }

        for (; index < limits.Length; index++)
        {
            float cone = heights[index] + distance * slopes[index];
            limits[index] = cone < limits[index] ? cone : limits[index];
        }
    }
}
