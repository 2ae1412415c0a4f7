using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Canopy.Stages;

/// <summary>
/// When a triangle of the spike-free surface freezes. The freeze distance is a line in the local spacing of the pulses
/// (Fischer et al. 2024), or without a slope the same everywhere. Lengths are in the units of the data.
/// </summary>
/// <param name="SpacingCell">The side of the cells in which pulses are counted.</param>
internal sealed record FreezeRule(double HeightBuffer, double Intercept, double Slope = 0, double SpacingCell = 0)
{
    /// <summary>The freeze distance in a cell with one pulse.</summary>
    public double Longest => Intercept + Slope * SpacingCell;

    /// <summary>Sets the freeze distance at each point, in steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void DistancesAt(PointSet points, Span<float> distances)
    {
        double step = points.Lattice.X.Scale;
        if (Slope == 0)
        {
            distances.Fill((float)(Intercept / step));
            return;
        }

        var grid = new Grid(SpacingCell);
        CellWindow window = grid.Touching(points.Bounds);
        using var cells = new PooledArray<int>(points.Count);
        int[] pulses = new int[window.CellCount];
        ReadOnlySpan<byte> returns = points.Columns.Returns;
        for (int point = 0; point < distances.Length; point++)
        {
            Point2 place = points.PositionOf(point);
            cells[point] = window.IndexOf(grid.ColumnOf(place.X), grid.RowOf(place.Y));
            pulses[cells[point]] += (returns[point] & 15) <= 1 ? 1 : 0;
        }

        for (int point = 0; point < distances.Length; point++)
        {
            double spacing = SpacingCell / Math.Sqrt(Math.Max(1, pulses[cells[point]]));
            distances[point] = (float)((Intercept + Slope * spacing) / step);
        }
    }
}
