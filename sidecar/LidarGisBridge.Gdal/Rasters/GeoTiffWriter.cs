using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Xml.Linq;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Rasters;

/// <summary>Writes a tiled, compressed GeoTIFF window by window. Tiles that are never written take no space.</summary>
/// <remarks>
/// Tiles bypass GDAL's block cache, and the caller supplies those of the overviews too. In that cache any thread may
/// come to flush another file's tiles, which can deadlock.
/// </remarks>
internal sealed class GeoTiffWriter : IDisposable
{
    public const int TileSize = 256;

    /// <summary>Smaller rasters draw at once without overviews.</summary>
    private const int SmallestSideWithOverviews = 4096;

    /// <summary>GDAL has one pool of compressing threads, and it may not wake a second file that waits.</summary>
    private static GeoTiffWriter? userOfThreads;

    private readonly string path;
    private readonly RasterLayout layout;
    private readonly byte[] tile;
    private nint dataset;

    public GeoTiffWriter(string path, RasterLayout layout, int threads)
    {
        GdalLibrary.RequireDrivers();
        this.path = path;
        this.layout = layout;
        tile = new byte[TileSize * TileSize * (layout.Type == CellType.Float64 ? sizeof(double) : sizeof(float))];
        int side = Math.Max(layout.Width, layout.Height);
        OverviewCount = side < SmallestSideWithOverviews ? 0 : int.Log2(side / TileSize);
        try
        {
            Create(threads > 1 && Interlocked.CompareExchange(ref userOfThreads, this, null) is null ? threads : 1);
            Describe();
            AddEmptyOverviews();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Each has half as many cells along a side as the level before, rounded up.</summary>
    public int OverviewCount { get; }

    /// <summary>Writes a window that starts at the corner of a tile, row by row. NaN is no-data.</summary>
    /// <param name="level">0 for the raster itself, then its overviews.</param>
    public void Write(int bandIndex, int level, int column, int row, int width, ReadOnlySpan<double> values)
    {
        nint band = Datasets.GetBand(dataset, bandIndex + 1);
        band = level == 0 ? band : Datasets.GetOverview(band, level - 1);
        int height = values.Length / width;
        for (int top = 0; top < height; top += TileSize)
        {
            for (int left = 0; left < width; left += TileSize)
            {
                FillTile(values[(top * width + left)..], width, width - left, height - top);
                int status = Datasets.WriteBlock(band, (column + left) / TileSize, (row + top) / TileSize, tile);
                GdalLibrary.CheckWrite(status == 0, path);
            }
        }
    }

    public void Complete()
    {
        Dispose();
        GdalLibrary.CheckWrite(succeeded: true, path);
        if (layout.Crs is { Vertical.IsEllipsoidal: true } crs)
        {
            // The keys place the raster for every reader. GDAL and QGIS learn from this file what its heights mean.
            File.WriteAllText(path + ".aux.xml", $"{new XElement("PAMDataset", new XElement("SRS", crs.Wkt))}");
        }
    }

    public void Dispose()
    {
        Datasets.Close(dataset);
        dataset = 0;
        Interlocked.CompareExchange(ref userOfThreads, null, this);
    }

    private void Create(int threads)
    {
        int type = layout.Type switch
        {
            CellType.Int32 => Datasets.Int32,
            CellType.Float32 => Datasets.Float32,
            _ => Datasets.Float64,
        };
        string?[] options =
        [
            "TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=2", layout.Type == CellType.Int32 ? "PREDICTOR=2" : "PREDICTOR=3",
            "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER", "SPARSE_OK=TRUE", $"NUM_THREADS={threads}", null,
        ];
        nint driver = Datasets.GetDriverByName("GTiff");
        dataset = Datasets.Create(driver, path, layout.Width, layout.Height, layout.Bands.Count, type, options);
        GdalLibrary.CheckWrite(dataset != 0, path);
    }

    private void Describe()
    {
        using var system = new SpatialReference(layout.Crs?.ToWktForKeys());
        int status =
            Datasets.SetGeoTransform(dataset, [layout.West, layout.CellSize, 0, layout.North, 0, -layout.CellSize]);
        status |= system.Handle == 0 ? 0 : Datasets.SetSpatialRef(dataset, system.Handle);
        for (int index = 0; index < layout.Bands.Count; index++)
        {
            nint band = Datasets.GetBand(dataset, index + 1);
            Datasets.SetDescription(band, layout.Bands[index]);
            status |= Datasets.SetNoData(band, layout.NoData);
        }

        GdalLibrary.CheckWrite(status == 0, path);
    }

    private void AddEmptyOverviews()
    {
        if (OverviewCount == 0)
        {
            return;
        }

        int[] factors = [.. Enumerable.Range(1, OverviewCount).Select(level => 1 << level)];
        Cpl.SetThreadOption("SPARSE_OK_OVERVIEW", "ON");
        Cpl.SetThreadOption("GDAL_TIFF_OVR_BLOCKSIZE", $"{TileSize}");
        int status = Datasets.BuildOverviews(dataset, "NONE", factors.Length, factors, 0, 0, 0, 0);
        GdalLibrary.CheckWrite(status == 0, path);
    }

    private void FillTile(ReadOnlySpan<double> values, int stride, int width, int height)
    {
        (width, height) = (Math.Min(width, TileSize), Math.Min(height, TileSize));
        switch (layout.Type)
        {
            case CellType.Int32:
                FillTile<int>(values, stride, width, height);
                break;
            case CellType.Float32:
                FillTile<float>(values, stride, width, height);
                break;
            default:
                FillTile<double>(values, stride, width, height);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillTile<T>(ReadOnlySpan<double> values, int stride, int width, int height)
        where T : unmanaged, INumberBase<T>
    {
        Span<T> cells = MemoryMarshal.Cast<byte, T>(tile.AsSpan());
        T noData = T.CreateSaturating(layout.NoData);
        cells.Fill(noData);
        for (int row = 0; row < height; row++)
        {
            ReadOnlySpan<double> from = values.Slice(row * stride, width);
            Span<T> to = cells.Slice(row * TileSize, width);
            for (int index = 0; index < from.Length; index++)
            {
                to[index] = double.IsFinite(from[index]) ? T.CreateSaturating(from[index]) : noData;
            }
        }
    }
}
