using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// Numbers the cells over a box row by row. A rim of further cells lets a neighbour be read without a test of bounds.
/// </summary>
internal sealed class PlanCells
{
    private readonly Grid grid;
    private readonly CellWindow window;
    private readonly Dictionary<double, int[]> discs = [];

    /// <param name="rim">How far beyond the box cells may be read.</param>
    public PlanCells(Box box, double cellSize, double rim)
    {
        grid = new Grid(cellSize);
        window = grid.Touching(box.Expand(rim + cellSize));
    }

    public double CellSize => grid.CellSize;

    public int Width => (int)window.Width;

    public int Count => window.CellCount;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IndexOf(in Point3 position) => window.IndexOf(grid.ColumnOf(position.X), grid.RowOf(position.Y));

    /// <summary>Does the same for a few hundred positions at once.</summary>
    public void IndexesOf(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<int> cells) =>
        grid.IndexesIn(window, x, y, cells);

    public T[] Filled<T>(T value)
    {
        T[] values = GC.AllocateUninitializedArray<T>(Count);
        Array.Fill(values, value);
        return values;
    }

    /// <summary>Returns what to add to a cell's number for each cell within a distance of it, nearest first.</summary>
    public int[] Disc(double radius) =>
        discs.TryGetValue(radius, out int[]? steps) ? steps : discs[radius] = StepsWithin(radius);

    private int[] StepsWithin(double radius)
    {
        int cells = (int)(radius / CellSize + 1e-9);
        return
        [
            .. from row in Enumerable.Range(-cells, 2 * cells + 1)
               from column in Enumerable.Range(-cells, 2 * cells + 1)
               let distance = double.Hypot(row, column) * CellSize
               where distance <= radius + 1e-9
               orderby distance
               select row * Width + column,
        ];
    }
}
