using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Grids;

/// <summary>
/// The exact share of each cell that lies inside a polygon. Every edge adds the signed area to its east to the cells
/// that it passes, and a running sum along each row carries that on to the other cells.
/// </summary>
internal static class CellShares
{
    /// <summary>The running sum leaves traces that are this small in cells outside the polygon.</summary>
    private const double Negligible = 1e-9;

    /// <param name="rings">Closed rings that do not cross. All shells run one way, and all holes the other.</param>
    /// <param name="shares">One for each cell of the window, row by row.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Measure(IEnumerable<Point2[]> rings, Grid grid, CellWindow window, Span<double> shares)
    {
        (double west, double north, int width) = (grid.XOf(window.Column), grid.YOf(window.Row), (int)window.Width);
        Point2 InCells(Point2 place) => new((place.X - west) / grid.CellSize, (north - place.Y) / grid.CellSize);
        shares.Clear();
        foreach (Point2[] ring in rings)
        {
            for (int index = 1; index < ring.Length; index++)
            {
                AddEdge(InCells(ring[index - 1]), InCells(ring[index]), width, (int)window.Height, shares);
            }
        }

        for (int row = 0; row < window.Height; row++)
        {
            double sum = 0;
            foreach (ref double share in shares.Slice(row * width, width))
            {
                double size = Math.Abs(sum += share);
                share = size < Negligible ? 0 : size > 1 - Negligible ? 1 : size;
            }
        }
    }

    private static void AddEdge(Point2 from, Point2 to, int width, int height, Span<double> shares)
    {
        (Point2 top, Point2 bottom, int sign) = from.Y < to.Y ? (from, to, 1) : (to, from, -1);
        double slope = (bottom.X - top.X) / (bottom.Y - top.Y);
        for (int row = (int)Math.Clamp(top.Y, 0, height); row < height && row < bottom.Y && top.Y < bottom.Y; row++)
        {
            (double upper, double lower) = (Math.Max(top.Y, row), Math.Min(bottom.Y, row + 1));
            (double first, double last) = (top.X + (upper - top.Y) * slope, top.X + (lower - top.Y) * slope);
            AddWithinRow(
                Math.Min(first, last), Math.Max(first, last), sign * (lower - upper), shares.Slice(row * width, width));
        }
    }

    /// <summary>A part of the edge that is west of the window counts as lying on its border.</summary>
    private static void AddWithinRow(double west, double east, double rise, Span<double> row)
    {
        double start = west;
        do
        {
            double end = Math.Min(east, start < 0 ? 0 : Math.Floor(start) + 1);
            double part = west < east ? rise * (end - start) / (east - west) : rise;
            int column = (int)Math.Clamp(start, 0, row.Length);
            double beyond = Math.Max((start + end) / 2 - column, 0);
            if (column < row.Length)
            {
                row[column] += part * (1 - beyond);
            }

            if (column + 1 < row.Length)
            {
                row[column + 1] += part * beyond;
            }

            start = end;
        }
        while (start < east && start < row.Length);
    }
}
