using System.Diagnostics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// Writes one band with its overviews, as a quadtree of squares. Each square is made from the four below it, so one
/// for each level is in memory however large the raster is, and empty land costs nothing.
/// </summary>
/// <param name="whole">The cells of the file.</param>
/// <param name="averages">Whether an overview has the means of the cells. Ids would lose their meaning.</param>
internal sealed class RasterPyramid(GeoTiffWriter writer, int band, CellWindow whole, bool averages)
{
    private const int Side = 2 * GeoTiffWriter.TileSize;

    private bool hasValues;

    /// <summary>It must return false only for a window that is certainly empty.</summary>
    public required Predicate<CellWindow> MayHaveValues { get; init; }

    /// <summary>It must list the cells of each window in turn.</summary>
    public required Func<IEnumerable<CellWindow>, IEnumerable<Raster>> Read { get; init; }

    /// <summary>Returns whether any cell has a value.</summary>
    public bool Write()
    {
        using IEnumerator<Raster> finest = Read(FinestSquaresIn(whole, writer.OverviewCount)).GetEnumerator();
        foreach (CellWindow square in SquaresIn(whole, writer.OverviewCount))
        {
            Write(square, writer.OverviewCount, finest).Dispose();
        }

        return hasValues;
    }

    private static Raster TakeNext(IEnumerator<Raster> finest, CellWindow square) =>
        finest.MoveNext() && finest.Current.Window == square
            ? finest.Current
            : throw new UnreachableException("The squares are read in another order than they are written.");

    private IEnumerable<CellWindow> SquaresIn(CellWindow window, int level) =>
        window.Split((long)Side << level, (long)Side << level).Where(square => MayHaveValues(square));

    /// <summary>Lists the squares of full resolution in the order in which they are written.</summary>
    private IEnumerable<CellWindow> FinestSquaresIn(CellWindow window, int level) => level == 0
        ? SquaresIn(window, level)
        : SquaresIn(window, level).SelectMany(square => FinestSquaresIn(square, level - 1));

    /// <summary>Returns the square at that level, once it and all below it are written.</summary>
    private Raster Write(CellWindow square, int level, IEnumerator<Raster> finest)
    {
        CellWindow place = PlaceOf(square, level);
        Raster cells = level == 0 ? TakeNext(finest, square) : new Raster(place);
        foreach (CellWindow quarter in level == 0 ? [] : SquaresIn(square, level - 1))
        {
            using Raster finer = Write(quarter, level - 1, finest);
            Halve(finer, cells, PlaceOf(quarter, level));
        }

        hasValues = hasValues || cells.HasValues(0);
        writer.Write(band, level, (int)place.Column, (int)place.Row, cells.Width, cells.Cells);
        return cells;
    }

    /// <summary>Returns a square's place in the cells of a level, counted from the file's corner.</summary>
    private CellWindow PlaceOf(CellWindow square, int level) => new(
        (square.Column - whole.Column) >> level,
        (square.Row - whole.Row) >> level,
        ((square.Width - 1) >> level) + 1,
        ((square.Height - 1) >> level) + 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Halve(Raster finer, Raster coarser, CellWindow place)
    {
        (int width, int height) = (finer.Width, finer.Height);
        for (int row = 0; row < place.Height; row++)
        {
            ReadOnlySpan<double> upper = finer.Cells.Slice(2 * row * width, width);
            ReadOnlySpan<double> lower = finer.Cells.Slice(Math.Min(2 * row + 1, height - 1) * width, width);
            Span<double> target = coarser.RowOf(place, place.Row + row);
            for (int column = 0; column < target.Length; column++)
            {
                (int west, int east) = (2 * column, Math.Min(2 * column + 1, width - 1));
                target[column] = Combine([upper[west], upper[east], lower[west], lower[east]]);
            }
        }
    }

    /// <summary>The mean of the cells that have a value, or else the first of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Combine(ReadOnlySpan<double> cells)
    {
        (double sum, int count) = (0, 0);
        foreach (double value in cells)
        {
            if (double.IsFinite(value) && (averages || count == 0))
            {
                (sum, count) = (sum + value, count + 1);
            }
        }

        return sum / count;
    }
}
