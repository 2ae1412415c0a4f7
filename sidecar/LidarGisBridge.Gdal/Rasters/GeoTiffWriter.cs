using System.Runtime.InteropServices;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Rasters;

/// <summary>Writes a tiled, compressed GeoTIFF window by window. Tiles that are never written take no space.</summary>
internal sealed class GeoTiffWriter : IDisposable
{
    public const int TileSize = 256;

    /// <summary>Smaller rasters draw at once without overviews.</summary>
    private const int SmallestSideWithOverviews = 4096;

    private readonly string path;
    private readonly RasterLayout layout;
    private nint dataset;
    private long cellsWritten;

    public GeoTiffWriter(string path, RasterLayout layout, int threads)
    {
        GdalLibrary.RequireDrivers();
        this.path = path;
        this.layout = layout;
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
        Describe();
    }

    /// <summary>Writes a window, row by row. NaN is no-data, and is replaced in <paramref name="values"/>.</summary>
    public void Write(int bandIndex, int column, int row, int width, int height, Span<double> values)
    {
        double noData = layout.NoData;
        foreach (ref double value in values)
        {
            value = double.IsFinite(value) ? value : noData;
        }

        cellsWritten += bandIndex == 0 ? values.Length : 0;
        nint band = Datasets.GetBand(dataset, bandIndex + 1);
        Span<byte> buffer = MemoryMarshal.AsBytes(values);
        int status =
            Datasets.RasterIO(band, 1, column, row, width, height, buffer, width, height, Datasets.Float64, 0, 0);
        GdalLibrary.CheckWrite(status == 0 && Datasets.FlushBand(band) == 0, path);
    }

    public void Complete()
    {
        int side = Math.Max(layout.Width, layout.Height);

        // Overviews are computed from every cell, which for two blocks far apart is nearly all emptiness.
        bool mostlyEmpty = cellsWritten < (long)layout.Width * layout.Height / 16;
        if (side >= SmallestSideWithOverviews && !mostlyEmpty)
        {
            int[] factors =
                [.. Enumerable.Range(1, 30).Select(level => 1 << level).TakeWhile(by => side / by >= TileSize)];
            string resampling = layout.Type == CellType.Float32 ? "AVERAGE" : "NEAREST";
            Cpl.SetThreadOption("SPARSE_OK_OVERVIEW", "ON");
            int status = Datasets.BuildOverviews(dataset, resampling, factors.Length, factors, 0, 0, 0, 0);
            GdalLibrary.CheckWrite(status == 0, path);
        }

        Dispose();
        GdalLibrary.CheckWrite(succeeded: true, path);
    }

    public void Dispose()
    {
        Datasets.Close(dataset);
        dataset = 0;
    }

    private void Describe()
    {
        using var system = new SpatialReference(layout.Crs?.Wkt);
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
}
