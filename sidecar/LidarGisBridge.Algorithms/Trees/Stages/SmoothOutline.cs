using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>
/// Rounds off the outlines of labelled cells. Each edge of a cell becomes one vertex on the line between the centres of
/// the two cells that it parts. Both sides put that vertex in the same place, so the polygons stay valid, and
/// neighbours meet without overlapping.
/// </summary>
/// <param name="labels">It must reach <see cref="Reach"/> cells beyond any outline.</param>
internal sealed class SmoothOutline(Raster labels, Grid grid)
{
    public const int Reach = 2;

    /// <summary>In cells. A vertex stays clear of the cells' centres.</summary>
    private const double FurthestShift = 0.4;

    private readonly List<Point2> vertices = [];
    private readonly List<int> ringEnds = [];

    /// <summary>How much the rows of cells along an edge count.</summary>
    private static ReadOnlySpan<int> Weights => [1, 4, 6, 4, 1];

    /// <summary>Returns a multipolygon and its area.</summary>
    public (byte[] Wkb, double Area) Of(CellOutline outline)
    {
        vertices.Clear();
        ringEnds.Clear();
        double area = 0;
        for (int ring = 0; ring < outline.RingCount; ring++)
        {
            int start = vertices.Count;
            AddRing(outline.CornersOf(ring));
            ringEnds.Add(vertices.Count);
            for (int index = start + 2; index < vertices.Count; index++)
            {
                (Point2 first, Point2 last, Point2 next) = (vertices[start], vertices[index - 1], vertices[index]);
                area += ((last.X - first.X) * (next.Y - first.Y) - (last.Y - first.Y) * (next.X - first.X)) / 2;
            }
        }

        return (Shapes.MultiPolygonWkb(outline.RingCounts, ringEnds, vertices), Math.Round(area, 6));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRing(ReadOnlySpan<Cell> corners)
    {
        Cell from = corners[^1];
        foreach (Cell to in corners)
        {
            (int east, int south) = (Math.Sign(to.Column - from.Column), Math.Sign(to.Row - from.Row));
            for (; from != to; from = new Cell(from.Column + east, from.Row + south))
            {
                (long column, long row) = (from.Column + Math.Min(0, east), from.Row + Math.Min(0, south));
                int index = labels.Window.IndexOf(column, row);
                vertices.Add(east == 0
                    ? new(grid.XOf(column + ShiftOf(index - 1, index, labels.Width)), grid.YOf(row + 0.5))
                    : new(grid.XOf(column + 0.5), grid.YOf(row + ShiftOf(index - labels.Width, index, 1))));
            }
        }
    }

    /// <summary>Returns how far the border lies towards the second cell, on average over the rows beside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ShiftOf(int first, int second, int along)
    {
        // Compared by their bits, cells without a label are equal too.
        ReadOnlySpan<long> ids = MemoryMarshal.Cast<double, long>(labels.Cells);
        (long one, long other, int balance) = (ids[first], ids[second], 0);
        for (int row = -Reach; row <= Reach; row++)
        {
            (long left, long right) = (ids[first + row * along], ids[second + row * along]);
            balance += Weights[row + Reach] * ((right == one ? 1 : 0) - (left == other ? 1 : 0));
        }

        return Math.Clamp(balance / 16.0, -FurthestShift, FurthestShift);
    }
}
