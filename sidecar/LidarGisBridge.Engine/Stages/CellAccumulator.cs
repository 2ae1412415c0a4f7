using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Stages;

/// <summary>
/// How two values for one cell combine. It must not depend on their order, so sums are of whole units.
/// </summary>
/// <param name="Empty">The value of a cell that gets none.</param>
/// <param name="Unit">For a sum: what every value is a multiple of.</param>
internal sealed record CellMerge(bool Adds, double Empty, double Unit = 1)
{
    public static CellMerge Highest { get; } = new(Adds: false, double.NaN);

    public static CellMerge SumOf(double unit) => new(Adds: true, 0, unit);

    /// <summary>Merges a tile into a band of <paramref name="target"/>, where the two overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Raster tile, Raster target, int band)
    {
        CellWindow common = tile.Window.Intersect(target.Window);
        for (long row = common.Row; row < common.EndRow; row++)
        {
            ReadOnlySpan<double> from = tile.RowOf(common, row);
            Span<double> to = target.RowOf(common, row, band);
            for (int index = 0; index < to.Length; index++)
            {
                to[index] = Adds
                    ? Unit * Math.Round((to[index] + from[index]) / Unit)
                    : double.MaxNumber(to[index], from[index]);
            }
        }
    }
}

/// <summary>
/// Cells that take values in any order. They are held as tiles, which exist only where there is a value.
/// </summary>
internal sealed class CellAccumulator(Grid grid, CellMerge merge) : IDisposable
{
    public const int TileSize = 1 << TileBits;
    private const int TileBits = 7;

    private readonly Dictionary<Cell, Raster> tiles = [];

    public int TileCount => tiles.Count;

    /// <summary>Adds values at their positions, which may all be shifted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(
        ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> values, double east = 0, double north = 0)
    {
        using var scratch = new PooledArray<long>(2 * values.Length);
        Span<long> columns = scratch.Span[..values.Length];
        Span<long> rows = scratch.Span[values.Length..];
        grid.ColumnsOf(x, columns, east);
        grid.RowsOf(y, rows, north);

        bool adds = merge.Adds;
        (long tileColumn, long tileRow) = (long.MinValue, long.MinValue);
        Span<double> cells = [];
        for (int index = 0; index < values.Length; index++)
        {
            (long column, long row) = (columns[index], rows[index]);
            if (column >> TileBits != tileColumn | row >> TileBits != tileRow)
            {
                (tileColumn, tileRow) = (column >> TileBits, row >> TileBits);
                cells = TileAt(new Cell(tileColumn, tileRow));
            }

            ref double cell = ref cells[(int)((row & (TileSize - 1)) << TileBits | (column & (TileSize - 1)))];
            cell = adds ? cell + values[index] : double.MaxNative(cell, values[index]);
        }
    }

    /// <summary>Hands out the tiles one at a time, each valid until the next, and starts afresh.</summary>
    public IEnumerable<Raster> Tiles()
    {
        foreach (Raster tile in tiles.Values)
        {
            tile.Cells.Replace(double.NegativeInfinity, double.NaN);
            yield return tile;
        }

        Dispose();
    }

    public void Dispose()
    {
        foreach (Raster tile in tiles.Values)
        {
            tile.Dispose();
        }

        tiles.Clear();
    }

    private Span<double> TileAt(Cell place)
    {
        if (!tiles.TryGetValue(place, out Raster? tile))
        {
            tiles[place] =
                tile = new Raster(new CellWindow(place.Column * TileSize, place.Row * TileSize, TileSize, TileSize));
            tile.Cells.Fill(merge.Adds ? 0 : double.NegativeInfinity);
        }

        return tile.Cells;
    }
}
