using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Stages;

/// <summary>
/// A raster on the grid of another, each cell of which follows from a square of cells around it there.
/// </summary>
internal abstract class FocalRaster : RasterStage
{
    private readonly RasterStage input;

    /// <param name="bands">By default those of the input.</param>
    protected FocalRaster(RasterStage input, int radius, params string[] bands)
        : base(input.Grid, bands.Length > 0 ? bands : input.Bands)
    {
        this.input = input;
        Radius = radius;
        Reads(input, radius * Grid.CellSize);
    }

    public override CellWindow Extent => input.Extent;

    public override double Spill => input.Spill + Grid.CellSize;

    /// <summary>In cells.</summary>
    protected int Radius { get; }

    public sealed override Raster Compute(Chunk chunk, CellWindow window)
    {
        var result = new Raster(window, Bands.Count);
        Filter(chunk.Read(input, window.Expand(Radius)), result);
        return result;
    }

    /// <param name="padded">The input over the result's window and <see cref="Radius"/> cells around it.</param>
    protected abstract void Filter(Raster padded, Raster result);
}
