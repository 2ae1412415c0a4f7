using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge;

/// <summary>
/// The cells of a chunk, row by row from the north-west. It is valid only during the call that gets it.
/// </summary>
public sealed class RasterChunk
{
    private readonly Grid grid;
    private readonly Raster raster;

    internal RasterChunk(Grid grid, Raster raster)
    {
        this.grid = grid;
        this.raster = raster;
    }

    /// <summary>The number of columns.</summary>
    public int Width => raster.Width;

    /// <summary>The number of rows.</summary>
    public int Height => raster.Height;

    /// <summary>The values of a band, counted from 0.</summary>
    public Span<double> Band(int band) => raster.Band(band);

    /// <summary>The cell that holds a position, or -1 outside the chunk. A border goes east or south.</summary>
    public int IndexOf(double x, double y)
    {
        (long column, long row) = (grid.ColumnOf(x), grid.RowOf(y));
        return raster.Window.Contains(column, row) ? raster.Window.IndexOf(column, row) : -1;
    }

    /// <summary>The middle of a cell.</summary>
    public (double X, double Y) CenterOf(int index)
    {
        (long column, long row) = raster.Window.CellAt(index);
        (double x, double y) = grid.CenterOf(column, row);
        return (x, y);
    }
}
