using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.Native;

/// <summary>GDAL's drivers, datasets and raster bands. Lists of strings end with null.</summary>
internal static partial class Datasets
{
    public const uint OpenForUpdate = 0x01;
    public const uint OpenRaster = 0x02;
    public const uint OpenVector = 0x04;
    public const uint ExplainFailure = 0x40;

    public const int Byte = 1;
    public const int Int32 = 5;
    public const int Float32 = 6;
    public const int Float64 = 7;

    [LibraryImport("gdal", EntryPoint = "GDALAllRegister")]
    public static partial void AllRegister();

    [LibraryImport("gdal", EntryPoint = "GDALSetCacheMax64")]
    public static partial void SetCacheMax64(long bytes);

    [LibraryImport("gdal", EntryPoint = "GDALGetDriverByName", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GetDriverByName(string name);

    [LibraryImport("gdal", EntryPoint = "GDALGetDriverCount")]
    public static partial int GetDriverCount();

    [LibraryImport("gdal", EntryPoint = "GDALGetDriver")]
    public static partial nint GetDriver(int index);

    [LibraryImport("gdal", EntryPoint = "GDALGetMetadataItem", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GetMetadataItem(nint item, string name, string? domain);

    [LibraryImport("gdal", EntryPoint = "GDALGetDescription")]
    public static partial nint GetDescription(nint item);

    [LibraryImport("gdal", EntryPoint = "GDALSetDescription", StringMarshalling = StringMarshalling.Utf8)]
    public static partial void SetDescription(nint item, string description);

    [LibraryImport("gdal", EntryPoint = "GDALOpenEx", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Open(
        string path, uint flags, string?[]? drivers, string?[]? options, string?[]? siblings);

    [LibraryImport("gdal", EntryPoint = "GDALCreate", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Create(
        nint driver, string path, int width, int height, int bandCount, int type, string?[] options);

    [LibraryImport("gdal", EntryPoint = "GDALClose")]
    public static partial void Close(nint dataset);

    [LibraryImport("gdal", EntryPoint = "GDALGetFileList")]
    public static partial nint GetFileList(nint dataset);

    [LibraryImport("gdal", EntryPoint = "GDALGetRasterXSize")]
    public static partial int GetWidth(nint dataset);

    [LibraryImport("gdal", EntryPoint = "GDALGetRasterYSize")]
    public static partial int GetHeight(nint dataset);

    [LibraryImport("gdal", EntryPoint = "GDALGetRasterCount")]
    public static partial int GetBandCount(nint dataset);

    [LibraryImport("gdal", EntryPoint = "GDALGetRasterBand")]
    public static partial nint GetBand(nint dataset, int number);

    [LibraryImport("gdal", EntryPoint = "GDALGetGeoTransform")]
    public static partial int GetGeoTransform(nint dataset, Span<double> transform);

    [LibraryImport("gdal", EntryPoint = "GDALSetGeoTransform")]
    public static partial int SetGeoTransform(nint dataset, ReadOnlySpan<double> transform);

    [LibraryImport("gdal", EntryPoint = "GDALGetSpatialRef")]
    public static partial nint GetSpatialRef(nint dataset);

    [LibraryImport("gdal", EntryPoint = "GDALSetSpatialRef")]
    public static partial int SetSpatialRef(nint dataset, nint system);

    [LibraryImport("gdal", EntryPoint = "GDALGetRasterDataType")]
    public static partial int GetDataType(nint band);

    [LibraryImport("gdal", EntryPoint = "GDALSetRasterNoDataValue")]
    public static partial int SetNoData(nint band, double value);

    [LibraryImport("gdal", EntryPoint = "GDALGetRasterNoDataValue")]
    public static partial double GetNoData(nint band, nint succeeded);

    [LibraryImport("gdal", EntryPoint = "GDALGetRasterScale")]
    public static partial double GetScale(nint band, nint succeeded);

    [LibraryImport("gdal", EntryPoint = "GDALGetRasterOffset")]
    public static partial double GetOffset(nint band, nint succeeded);

    [LibraryImport("gdal", EntryPoint = "GDALGetMaskBand")]
    public static partial nint GetMaskBand(nint band);

    [LibraryImport("gdal", EntryPoint = "GDALGetOverview")]
    public static partial nint GetOverview(nint band, int index);

    [LibraryImport("gdal", EntryPoint = "GDALWriteBlock")]
    public static partial int WriteBlock(nint band, int blockColumn, int blockRow, Span<byte> cells);

    [LibraryImport("gdal", EntryPoint = "GDALRasterIO")]
    public static partial int RasterIO(
        nint band,
        int writes,
        int column,
        int row,
        int width,
        int height,
        Span<byte> buffer,
        int bufferWidth,
        int bufferHeight,
        int type,
        int cellStride,
        int rowStride);

    [LibraryImport("gdal", EntryPoint = "GDALBuildOverviews", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int BuildOverviews(
        nint dataset,
        string resampling,
        int count,
        ReadOnlySpan<int> factors,
        int bandCount,
        nint bands,
        nint progress,
        nint state);

    [LibraryImport("gdal", EntryPoint = "GDALDatasetGetLayerCount")]
    public static partial int GetLayerCount(nint dataset);

    [LibraryImport("gdal", EntryPoint = "GDALDatasetGetLayer")]
    public static partial nint GetLayer(nint dataset, int index);

    [LibraryImport("gdal", EntryPoint = "GDALDatasetGetLayerByName", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GetLayerByName(nint dataset, string name);

    [LibraryImport("gdal", EntryPoint = "GDALDatasetCreateLayer", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CreateLayer(nint dataset, string name, nint system, int geometryType, string?[] options);

    /// <summary>Returns the rows as a layer, or 0 for a statement that gives none.</summary>
    [LibraryImport("gdal", EntryPoint = "GDALDatasetExecuteSQL", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint ExecuteSql(nint dataset, string statement, nint spatialFilter, string? dialect);

    [LibraryImport("gdal", EntryPoint = "GDALDatasetReleaseResultSet")]
    public static partial void ReleaseResultSet(nint dataset, nint rows);

    [LibraryImport("gdal", EntryPoint = "GDALDatasetStartTransaction")]
    public static partial int StartTransaction(nint dataset, int force);

    [LibraryImport("gdal", EntryPoint = "GDALDatasetCommitTransaction")]
    public static partial int CommitTransaction(nint dataset);
}
