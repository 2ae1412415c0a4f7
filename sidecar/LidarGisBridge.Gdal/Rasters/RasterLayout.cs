using LidarGisBridge.Gdal.Crs;

namespace LidarGisBridge.Gdal.Rasters;

internal enum CellType
{
    Float32,
    Int32,
    Float64,
}

/// <summary>A north-up raster with square cells.</summary>
internal sealed record RasterLayout(
    double West,
    double North,
    double CellSize,
    int Width,
    int Height,
    IReadOnlyList<string> Bands,
    CellType Type,
    CoordinateSystem? Crs)
{
    /// <summary>A finite value, because not every program takes NaN for no-data.</summary>
    public double NoData => Type == CellType.Int32 ? int.MaxValue : (double)float.MinValue;
}
