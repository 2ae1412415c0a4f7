using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>What one pass over the points gathers in each cell. Heights are in metres.</summary>
internal sealed class ReturnGrid : IDisposable
{
    public const double CellMetres = 0.5;

    private const int SliceLength = 1024;

    /// <summary>Greater heights are mistakes, and their powers would overflow.</summary>
    private const float GreatestHeight = 10_000;

    private readonly PooledArray<Returns> cells;

    public ReturnGrid(Grid grid, CellWindow window)
    {
        (Grid, Window) = (grid, window);
        cells = new PooledArray<Returns>(window.CellCount);
        cells.Span.Fill(Returns.None);
    }

    public Grid Grid { get; }

    public CellWindow Window { get; }

    public ReadOnlySpan<Returns> Cells => cells.Span;

    /// <summary>The cell may lie outside the window.</summary>
    public Returns At(long column, long row) =>
        Window.Contains(column, row) ? cells[Window.IndexOf(column, row)] : Returns.None;

    /// <summary>Returns one row of a part of the window.</summary>
    public ReadOnlySpan<Returns> RowOf(CellWindow part, long row) =>
        cells.Span.Slice(Window.IndexOf(part.Column, row), (int)part.Width);

    /// <summary>Returns the greatest height in the other cells of a square around one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float HighestAround(Cell cell, int radius)
    {
        float greatest = Returns.None.Highest;
        for (int south = -radius; south <= radius; south++)
        {
            for (int east = -radius; east <= radius; east++)
            {
                if (east != 0 || south != 0)
                {
                    greatest = float.MaxNative(greatest, At(cell.Column + east, cell.Row + south).Highest);
                }
            }
        }

        return greatest;
    }

    /// <summary>Whether any return in some cells is at least so high.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Reaches(CellWindow part, float height)
    {
        part = part.Intersect(Window);
        for (long row = part.Row; row < part.EndRow; row++)
        {
            foreach (Returns cell in RowOf(part, row))
            {
                if (cell.Highest >= height)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <param name="heightUnit">The metres in one unit of the attribute.</param>
    public void Add(PointSet points, string heightAttribute, double heightUnit)
    {
        Span<double> x = stackalloc double[SliceLength];
        Span<double> y = stackalloc double[SliceLength];
        Span<double> z = stackalloc double[SliceLength];
        for (int first = 0; first < points.Count; first += SliceLength)
        {
            int length = Math.Min(SliceLength, points.Count - first);
            points.Read("X", first, x[..length]);
            points.Read("Y", first, y[..length]);
            points.Read(heightAttribute, first, z[..length]);
            Add(x[..length], y[..length], z[..length], heightUnit, first);
        }
    }

    /// <param name="first">The number of the first of these points.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(
        ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, double heightUnit, int first)
    {
        using var scratch = new PooledArray<long>(2 * z.Length);
        Span<long> columns = scratch.Span[..z.Length];
        Span<long> rows = scratch.Span[z.Length..];
        Grid.ColumnsOf(x, columns);
        Grid.RowsOf(y, rows);
        Span<Returns> all = cells.Span;
        CellWindow window = Window;
        for (int index = 0; index < z.Length; index++)
        {
            if (window.Contains(columns[index], rows[index]) && double.IsFinite(z[index]))
            {
                float height = float.MinNative(float.MaxNative((float)(z[index] * heightUnit), 0), GreatestHeight);
                all[window.IndexOf(columns[index], rows[index])].Add(height, first + index);
            }
        }
    }

    public void Dispose() => cells.Dispose();
}

/// <summary>The returns in one cell.</summary>
internal struct Returns
{
    public static readonly Returns None = new() { Highest = -1 };

    /// <summary>It is negative while there are none.</summary>
    public float Highest;

    /// <summary>The number of the first point that is so high.</summary>
    public int HighestPoint;

    public float Count;

    /// <summary>The sum of the heights, to which the whole depth of a crown adds.</summary>
    public float Mass;

    /// <summary>The sum of their sixth powers, to which only the upper part of a crown adds.</summary>
    public float UpperMass;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(float height, int point)
    {
        float cube = height * height * height;
        HighestPoint += (point - HighestPoint) & -(height > Highest ? 1 : 0);
        Highest = float.MaxNative(Highest, height);
        Count++;
        Mass += height;
        UpperMass += cube * cube;
    }
}
