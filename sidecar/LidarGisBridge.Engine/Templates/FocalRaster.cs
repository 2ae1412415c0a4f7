using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Templates;

/// <summary>
/// A raster on the grid of another, each cell of which follows from a square of cells around it there.
/// </summary>
internal abstract class FocalRaster : RasterStage
{
    private readonly RasterStage input;

    /// <param name="bands">By default those of the input.</param>
    protected FocalRaster(RasterStage input, int radius, params string[] bands)
        : base(input.Layout, bands.Length > 0 ? bands : input.Bands)
    {
        this.input = input;
        Radius = radius;
        Reads(input, radius * Grid.CellSize);
    }

    public override Needs Needs => base.Needs with { OutputMargin = input.Needs.OutputMargin + Grid.CellSize };

    /// <summary>The radius of the square, in cells.</summary>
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
