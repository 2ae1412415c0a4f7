using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Templates;

/// <summary>A raster of heights in another unit.</summary>
internal sealed class ScaledRaster : RasterStage
{
    private readonly RasterStage input;
    private readonly double factor;

    public ScaledRaster(RasterStage input, double factor, DataCrs crs)
        : base(input.Layout, input.Bands)
    {
        (this.input, this.factor, Crs) = (input, factor, crs);
        Reads(input);
    }

    public override DataCrs Crs { get; }

    public override CellType Type => CellType.Float64;

    public override bool IsStored => input.IsStored;

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        Raster scaled = chunk.Read(input, window).Crop(window);
        foreach (ref double height in scaled.Cells)
        {
            height *= factor;
        }

        return scaled;
    }
}
