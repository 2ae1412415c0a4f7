using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>The simple morphological filter (Pingel, Clarke and McBride 2013).</summary>
/// <param name="heightsPerLength">Units of Z in a unit of X and Y.</param>
internal sealed class Smrf(double cellSize, double window, double slope, double heightsPerLength) : GroundFilter
{
    public const int WidestDisc = 300;

    /// <summary>A pit with walls steeper than this is low noise.</summary>
    private const double PitSlope = 5;

    public double Threshold { get; init; }

    public double Scaler { get; init; }

    public override double Reach => 3 * window;

    public override double FinestCell => cellSize;

    /// <summary>The rise over one cell at a slope of 1.</summary>
    private double CellRise => cellSize * heightsPerLength;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Find(PointSet candidates, Bounds cloud, Span<bool> isGround, CancellationToken cancellation)
    {
        using var placement = new Placement(candidates, new Point2(cellSize / 2, cellSize / 2), cellSize, margin: 0);
        using Sheet terrain = LowestOf(placement);
        RemovePits(terrain);
        RemoveObjects(terrain, cancellation);
        Inpainting.Smoothly(terrain);

        using Sheet tolerances = TolerancesOn(terrain);
        ReadOnlySpan<Point3> positions = placement.Positions;
        for (int index = 0; index < positions.Length; index++)
        {
            (double x, double y, double z) = positions[index];
            isGround[index] = Math.Abs(z - terrain.Bicubic(x, y)) <= tolerances.Bilinear(x, y);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet LowestOf(Placement placement)
    {
        Sheet lowest = placement.NewSheet(float.PositiveInfinity);
        Span<float> cells = lowest.Cells;
        foreach (Point3 position in placement.Positions)
        {
            ref float cell = ref cells[placement.CellOf(position)];
            cell = float.MinNative(cell, (float)position.Z);
        }

        cells.Replace(float.PositiveInfinity, float.NaN);
        return lowest;
    }

    /// <summary>Empties the cells of the terrain that an opening has lowered by more than a limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Remove(Sheet terrain, Sheet before, Sheet after, double limit)
    {
        Span<float> cells = terrain.Cells;
        ReadOnlySpan<float> higher = before.Cells;
        ReadOnlySpan<float> lower = after.Cells;
        for (int index = 0; index < cells.Length; index++)
        {
            cells[index] = higher[index] - lower[index] > limit ? float.NaN : cells[index];
        }
    }

    private static Sheet Filled(Sheet terrain)
    {
        Sheet filled = terrain.Copy();
        Inpainting.Smoothly(filled);
        return filled;
    }

    private void RemovePits(Sheet terrain)
    {
        using Sheet inverted = Filled(terrain);
        inverted.Negate();
        using Sheet opened = Morphology.Open(inverted, 1);
        Remove(terrain, inverted, opened, PitSlope * CellRise);
    }

    private void RemoveObjects(Sheet terrain, CancellationToken cancellation)
    {
        Sheet surface = Filled(terrain);
        for (int radius = 1; radius <= Math.Ceiling(window / cellSize - 1e-9); radius++)
        {
            cancellation.ThrowIfCancellationRequested();
            using Sheet before = surface;
            surface = Morphology.Open(before, radius);
            Remove(terrain, before, surface, slope * radius * CellRise);
        }

        surface.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sheet TolerancesOn(Sheet terrain)
    {
        var tolerances = new Sheet(terrain.Width, terrain.Height, 0);
        for (int row = 0; row < terrain.Height; row++)
        {
            Span<float> line = tolerances.Row(row);
            for (int column = 0; column < line.Length; column++)
            {
                double east = (terrain[column + 1, row] - terrain[column - 1, row])
                    / (column == 0 || column == line.Length - 1 ? 1 : 2);
                double north = (terrain[column, row + 1] - terrain[column, row - 1])
                    / (row == 0 || row == terrain.Height - 1 ? 1 : 2);
                line[column] = (float)(Threshold + Scaler * Math.Sqrt(east * east + north * north) / CellRise);
            }
        }

        return tolerances;
    }
}
