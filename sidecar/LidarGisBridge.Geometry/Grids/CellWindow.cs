namespace LidarGisBridge.Geometry.Grids;

/// <summary>A rectangle of cells of a <see cref="Grid"/>, from its north-west cell.</summary>
internal readonly record struct CellWindow(long Column, long Row, long Width, long Height)
{
    public long EndColumn => Column + Width;

    public long EndRow => Row + Height;

    public bool IsEmpty => Width <= 0 || Height <= 0;

    public int CellCount => checked((int)(Width * Height));

    /// <summary>The cells from a first column and row up to, but without, an end column and row.</summary>
    public static CellWindow Between(long column, long row, long endColumn, long endRow) =>
        endColumn > column && endRow > row ? new(column, row, endColumn - column, endRow - row) : default;

    public CellWindow Expand(long cells) =>
        IsEmpty ? this : Between(Column - cells, Row - cells, EndColumn + cells, EndRow + cells);

    public CellWindow Intersect(CellWindow other) => Between(
        Math.Max(Column, other.Column),
        Math.Max(Row, other.Row),
        Math.Min(EndColumn, other.EndColumn),
        Math.Min(EndRow, other.EndRow));

    public CellWindow Union(CellWindow other) => IsEmpty ? other : other.IsEmpty ? this : Between(
        Math.Min(Column, other.Column),
        Math.Min(Row, other.Row),
        Math.Max(EndColumn, other.EndColumn),
        Math.Max(EndRow, other.EndRow));

    public bool Contains(long column, long row) =>
        (ulong)(column - Column) < (ulong)Width && (ulong)(row - Row) < (ulong)Height;

    public bool Contains(CellWindow other) => other.IsEmpty || Intersect(other) == other;

    /// <summary>The position of a cell when the window is stored row by row.</summary>
    public int IndexOf(long column, long row) => (int)((row - Row) * Width + (column - Column));

    public Cell CellAt(int index) => new(Column + index % (int)Width, Row + index / (int)Width);

    /// <summary>Pieces of at most the given size, row by row.</summary>
    public IEnumerable<CellWindow> Split(long width, long height)
    {
        for (long row = Row; row < EndRow; row += height)
        {
            for (long column = Column; column < EndColumn; column += width)
            {
                yield return Intersect(new CellWindow(column, row, width, height));
            }
        }
    }
}
