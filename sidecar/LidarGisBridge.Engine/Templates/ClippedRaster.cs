using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Templates;

/// <summary>A raster with a fixed extent as its file would hold it, without the values beyond that extent.</summary>
internal sealed class ClippedRaster : RasterStage
{
    private readonly RasterStage input;

    public ClippedRaster(RasterStage input)
        : base(input.Layout, input.Bands) => Reads(this.input = input);

    public override CellType Type => input.Type;

    public override bool ExceedsExtent => false;

    public override Raster Compute(Chunk chunk, CellWindow window) =>
        chunk.Read(input, window.Intersect(Extent)).Crop(window);
}
