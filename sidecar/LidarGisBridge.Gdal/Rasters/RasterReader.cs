using System.Runtime.InteropServices;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Rasters;

/// <summary>Reads windows of any raster that GDAL opens, from any thread.</summary>
internal sealed class RasterReader : IDisposable
{
    private readonly Lock gate = new();
    private readonly string path;
    private readonly nint dataset;

    public RasterReader(string path)
    {
        GdalLibrary.RequireDrivers();
        this.path = path;
        dataset = Datasets.Open(path, Datasets.OpenRaster | Datasets.ExplainFailure, null, null, null);
        GdalLibrary.Check(dataset != 0, $"{path} cannot be opened as a raster", "choose a GeoTIFF or another raster");
        try
        {
            Layout = ReadLayout();
        }
        catch (GdalException)
        {
            Dispose();
            throw;
        }
    }

    public RasterLayout Layout { get; }

    /// <summary>Whether GDAL opens the file as a raster with at least one band.</summary>
    public static bool Recognizes(string path)
    {
        GdalLibrary.RequireDrivers();
        nint dataset = File.Exists(path) ? Datasets.Open(path, Datasets.OpenRaster, null, null, null) : 0;
        bool hasBands = dataset != 0 && Datasets.GetBandCount(dataset) > 0;
        Datasets.Close(dataset);
        Cpl.ErrorReset();
        return hasBands;
    }

    /// <summary>Fills <paramref name="values"/> row by row, with NaN for no-data. Bands count from 0.</summary>
    public void Read(int bandIndex, int column, int row, int width, int height, Span<double> values)
    {
        byte[] valid = new byte[width * height];
        lock (gate)
        {
            Cpl.ErrorReset();
            nint band = Datasets.GetBand(dataset, bandIndex + 1);
            ReadWindow(band, MemoryMarshal.AsBytes(values), Datasets.Float64);
            ReadWindow(Datasets.GetMaskBand(band), valid, Datasets.Byte);
            (double scale, double offset) = (Datasets.GetScale(band, 0), Datasets.GetOffset(band, 0));
            for (int index = 0; index < valid.Length; index++)
            {
                bool missing = valid[index] == 0 || !double.IsFinite(values[index]);
                values[index] = missing ? double.NaN : values[index] * scale + offset;
            }
        }

        void ReadWindow(nint band, Span<byte> buffer, int type) => GdalLibrary.Check(
            Datasets.RasterIO(band, 0, column, row, width, height, buffer, width, height, type, 0, 0) == 0,
            $"{path} cannot be read",
            "copy or make it again");
    }

    public void Dispose() => Datasets.Close(dataset);

    private RasterLayout ReadLayout()
    {
        Span<double> transform = stackalloc double[6];
        bool placed = Datasets.GetGeoTransform(dataset, transform) == 0;
        double size = transform[1];
        int height = Datasets.GetHeight(dataset);
        bool square = size > 0 && Math.Abs(size + transform[5]) * height <= 1e-3 * size;
        if (!placed || !square || transform[2] != 0 || transform[4] != 0 || Datasets.GetBandCount(dataset) == 0)
        {
            throw new GdalException(
                $"{path} is not a north-up raster with square cells; warp it to such a grid first.");
        }

        nint[] bands =
            [.. Enumerable.Range(1, Datasets.GetBandCount(dataset)).Select(at => Datasets.GetBand(dataset, at))];
        return new RasterLayout(
            transform[0],
            transform[3],
            size,
            Datasets.GetWidth(dataset),
            height,
            [.. bands.Select(band => GdalLibrary.Text(Datasets.GetDescription(band)))],
            Datasets.GetDataType(bands[0]) == Datasets.Float32 ? CellType.Float32 : CellType.Float64,
            CoordinateSystem.From(Datasets.GetSpatialRef(dataset)));
    }
}
