using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>One band of a raster.</summary>
internal sealed class OneBand : RasterStage
{
    private readonly RasterStage source;
    private readonly int band;

    public OneBand(RasterStage source, int band)
        : base(source.Layout, source.Bands[band])
    {
        (this.source, this.band) = (source, band);
        Reads(source);
    }

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var raster = new Raster(window);
        chunk.Read(source, window).Band(band).CopyTo(raster.Cells);
        return raster;
    }
}
