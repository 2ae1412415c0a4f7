using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Rasters;

/// <summary>Reads windows of any raster that GDAL opens, north up and with square cells, from any thread.</summary>
internal sealed partial class RasterReader : IDisposable
{
    private readonly Lock gate = new();
    private readonly string path;
    private readonly nint dataset;
    private readonly SquareCells? squares;

    public RasterReader(string path)
    {
        GdalLibrary.RequireDrivers();
        this.path = path;
        dataset = Datasets.Open(path, Datasets.OpenRaster | Datasets.ExplainFailure, null, null, null);
        GdalLibrary.Check(dataset != 0, $"{path} cannot be opened as a raster", "choose a GeoTIFF or another raster");
        try
        {
            squares = FindSquares();
            Layout = ReadLayout();
        }
        catch (GdalException)
        {
            Dispose();
            throw;
        }
    }

    public RasterLayout Layout { get; }

    /// <summary>Whether it has what we give every GeoTIFF: a name for each band, and our value for no-data.</summary>
    public bool IsLikeOurs => Layout.Bands.All(name => name.Length > 0)
        && Datasets.GetNoData(Datasets.GetBand(dataset, 1), 0) is int.MaxValue or float.MinValue;

    /// <summary>The files that it consists of, with the tiles of a mosaic. An archive stands for those in it.</summary>
    public IReadOnlyList<string> Files => field ??= ListFiles();

    /// <summary>Whether GDAL opens the name as a raster with at least one band.</summary>
    public static bool Recognizes(string path)
    {
        GdalLibrary.RequireDrivers();
        nint dataset = Datasets.Open(path, Datasets.OpenRaster, null, null, null);
        bool hasBands = dataset != 0 && Datasets.GetBandCount(dataset) > 0;
        Datasets.Close(dataset);
        Cpl.ErrorReset();
        return hasBands;
    }

    /// <summary>Fills <paramref name="values"/> row by row, with NaN for no-data. Bands count from 0.</summary>
    public void Read(int bandIndex, int column, int row, int width, int height, Span<double> values)
    {
        SquareCells.Reader readOwn = (left, top, across, down, own) => ReadOwn(bandIndex, left, top, across, down, own);
        if (squares is null)
        {
            readOwn(column, row, width, height, values);
        }
        else
        {
            squares.Read(column, row, width, height, values, readOwn);
        }
    }

    public void Dispose() => Datasets.Close(dataset);

    /// <summary>Takes a name such as /vsizip/a.zip/b.tif to the local file that holds it, if there is one.</summary>
    private static string? LocalFileOf(string name)
    {
        string? file = VirtualPrefix().Replace(name, "");
        while (!string.IsNullOrEmpty(file) && !Path.Exists(file))
        {
            file = Path.GetDirectoryName(file);
        }

        return File.Exists(file) ? Path.GetFullPath(file) : null;
    }

    [GeneratedRegex("^(/vsi[a-z0-9_]+/)+")]
    private static partial Regex VirtualPrefix();

    private string[] ListFiles()
    {
        List<string> names = [path];
        lock (gate)
        {
            nint list = Datasets.GetFileList(dataset);
            for (int at = 0; list != 0 && Marshal.ReadIntPtr(list, at) is not 0 and var name; at += nint.Size)
            {
                names.Add(GdalLibrary.Text(name));
            }

            Cpl.DestroyList(list);
            Cpl.ErrorReset();
        }

        return [.. names.Select(LocalFileOf).OfType<string>().Distinct()];
    }

    private void ReadOwn(int bandIndex, int column, int row, int width, int height, Span<double> values)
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

    /// <summary>Returns null if the raster's own cells will do.</summary>
    private SquareCells? FindSquares()
    {
        double[] transform = new double[6];
        if (Datasets.GetBandCount(dataset) == 0)
        {
            throw new GdalException($"{path} holds several rasters, or none; name one of them as gdalinfo lists it.");
        }

        if (Datasets.GetGeoTransform(dataset, transform) != 0
            || !double.IsNormal(transform[1] * transform[5] - transform[2] * transform[4]))
        {
            throw new GdalException($"{path} does not say where it lies; georeference it first.");
        }

        (double size, int height) = (transform[1], Datasets.GetHeight(dataset));
        bool isSquare = size > 0 && Math.Abs(size + transform[5]) * height <= 1e-3 * size;
        return isSquare && transform[2] == 0 && transform[4] == 0
            ? null
            : new SquareCells(transform, Datasets.GetWidth(dataset), height);
    }

    private RasterLayout ReadLayout()
    {
        Span<double> transform = stackalloc double[6];
        _ = Datasets.GetGeoTransform(dataset, transform);
        nint[] bands =
            [.. Enumerable.Range(1, Datasets.GetBandCount(dataset)).Select(at => Datasets.GetBand(dataset, at))];
        return new RasterLayout(
            squares?.West ?? transform[0],
            squares?.North ?? transform[3],
            squares?.Size ?? transform[1],
            squares?.Width ?? Datasets.GetWidth(dataset),
            squares?.Height ?? Datasets.GetHeight(dataset),
            [.. bands.Select(band => GdalLibrary.Text(Datasets.GetDescription(band)))],
            Datasets.GetDataType(bands[0]) == Datasets.Float32 ? CellType.Float32 : CellType.Float64,
            CoordinateSystem.From(Datasets.GetSpatialRef(dataset)));
    }
}
