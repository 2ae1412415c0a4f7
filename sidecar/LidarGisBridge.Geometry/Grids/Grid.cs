using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Grids;

/// <summary>
/// Square cells over the whole plane, numbered eastwards and southwards from a corner at the origin. This is the one
/// grid rule: a point on a vertical border belongs to the cell east of it, one on a horizontal border to the cell
/// south.
/// </summary>
internal readonly record struct Grid(double CellSize, double OriginX = 0, double OriginY = 0)
{
    /// <summary>
    /// A point this near to a border is on it. That is far below any survey's precision and far above the rounding of
    /// coordinates in the millions, so 0.3 lies on a border of 0.1 cells, whatever offset it was stored with.
    /// </summary>
    public const double Tolerance = 1e-7;

    private readonly double cellsPerUnit = 1 / CellSize;

    public double CellSize { get; } = CellSize;

    /// <summary>How near to a border a position must be for the cells to take it as on the border.</summary>
    public double Slack { get; init; } = Tolerance;

    /// <summary>Where a raster ends: points exactly on this line belong to its last row, north of them.</summary>
    public double SouthEdge { get; init; } = double.NaN;

    /// <summary>The same for the last column.</summary>
    public double EastEdge { get; init; } = double.NaN;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ColumnOf(double x) =>
        Floor((x - OriginX + Slack) * cellsPerUnit) - (Math.Abs(x - EastEdge) <= Tolerance ? 1 : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long RowOf(double y) =>
        Floor((OriginY - y + Slack) * cellsPerUnit) - (Math.Abs(y - SouthEdge) <= Tolerance ? 1 : 0);

    /// <summary><see cref="ColumnOf"/> for many positions, each shifted east.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ColumnsOf(ReadOnlySpan<double> x, Span<long> columns, double east = 0)
    {
        int index = 0;
        for (; index + Vector<double>.Count <= columns.Length; index += Vector<double>.Count)
        {
            Vector<double> shifted = new Vector<double>(x[index..]) + new Vector<double>(east);
            CellsAt(shifted - new Vector<double>(OriginX), shifted - new Vector<double>(EastEdge))
                .CopyTo(columns[index..]);
        }

        for (; index < columns.Length; index++)
        {
            columns[index] = ColumnOf(x[index] + east);
        }
    }

    /// <summary>The indexes in a window of the cells of a few hundred positions, which must lie within it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void IndexesIn(CellWindow window, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<int> cells)
    {
        Span<long> columns = stackalloc long[cells.Length];
        Span<long> rows = stackalloc long[cells.Length];
        ColumnsOf(x, columns);
        RowsOf(y, rows);
        for (int index = 0; index < cells.Length; index++)
        {
            cells[index] = window.IndexOf(columns[index], rows[index]);
        }
    }

    /// <summary><see cref="RowOf"/> for many positions, each shifted north.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RowsOf(ReadOnlySpan<double> y, Span<long> rows, double north = 0)
    {
        int index = 0;
        for (; index + Vector<double>.Count <= rows.Length; index += Vector<double>.Count)
        {
            Vector<double> shifted = new Vector<double>(y[index..]) + new Vector<double>(north);
            CellsAt(new Vector<double>(OriginY) - shifted, shifted - new Vector<double>(SouthEdge))
                .CopyTo(rows[index..]);
        }

        for (; index < rows.Length; index++)
        {
            rows[index] = RowOf(y[index] + north);
        }
    }

    /// <summary>The X of a column's west border; of its centre for column + 0.5.</summary>
    public double XOf(double column) => OriginX + column * CellSize;

    /// <summary>The Y of a row's north border; of its centre for row + 0.5.</summary>
    public double YOf(double row) => OriginY - row * CellSize;

    public Point2 CenterOf(long column, long row) => new(XOf(column + 0.5), YOf(row + 0.5));

    public Point2 CenterOf(Cell cell) => CenterOf(cell.Column, cell.Row);

    public Box BoxOf(CellWindow window) => window.IsEmpty
        ? Box.Empty
        : new Box(XOf(window.Column), YOf(window.EndRow), XOf(window.EndColumn), YOf(window.Row));

    /// <summary>The raster for points with these bounds. A maximum on a border adds a column or row.</summary>
    public CellWindow Covering(Box bounds) => bounds.IsEmpty
        ? default
        : CellWindow.Between(
            ColumnFrom(bounds.MinX),
            -LinesBelow(bounds.MaxY) - 1,
            ColumnFrom(bounds.MaxX) + 1,
            -LinesBelow(bounds.MinY));

    /// <summary>Every cell that a point in <paramref name="box"/> can belong to.</summary>
    public CellWindow Touching(Box box) => Covering(box.Expand(3 * Tolerance));

    /// <summary>
    /// The cells whose centre the box <see cref="Box.Owns"/>. Boxes that tile the plane share out all cells.
    /// </summary>
    public CellWindow OwnedBy(Box box)
    {
        if (box.IsEmpty)
        {
            return default;
        }

        double shift = CellSize / 2 - 3 * Tolerance;
        return CellWindow.Between(
            ColumnFrom(box.MinX + shift),
            -LinesBelow(box.MaxY + shift),
            ColumnFrom(box.MaxX + shift),
            -LinesBelow(box.MinY + shift));
    }

    /// <summary>This grid for a raster whose southernmost point is at <paramref name="minY"/>.</summary>
    public Grid EndingAt(double minY)
    {
        double border = double.IsFinite(minY) ? YOf(-LinesBelow(minY)) : double.NaN;
        return this with { SouthEdge = Math.Abs(border - minY) <= Tolerance ? border : double.NaN };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Floor(double value) => double.ConvertToIntegerNative<long>(Math.Floor(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<long> CellsAt(Vector<double> fromOrigin, Vector<double> fromEdge)
    {
        // AVX2 cannot convert to long. Added to this, a whole number stands in the low bits of the sum.
        var carrier = new Vector<double>(3L << 51);
        Vector<double> whole = Vector.Floor((fromOrigin + new Vector<double>(Slack)) * cellsPerUnit);
        Vector<long> minusOneOnEdge = Vector.LessThanOrEqual(Vector.Abs(fromEdge), new Vector<double>(Tolerance));
        return Vector.AsVectorInt64(whole + carrier) - Vector.AsVectorInt64(carrier) + minusOneOnEdge;
    }

    private long ColumnFrom(double x) => Floor((x - OriginX + Tolerance) * cellsPerUnit);

    /// <summary>The number of the horizontal border at or below Y, counted northwards from the origin.</summary>
    private long LinesBelow(double y) => Floor((y - OriginY + Tolerance) * cellsPerUnit);
}
