using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Rasters;

namespace LidarGisBridge.Tests.Support;

/// <summary>A raster as GDAL reads it, with NaN for no-data.</summary>
internal sealed class RasterFile
{
    private readonly string path;

    public RasterFile(string path)
    {
        this.path = path;
        using var reader = new RasterReader(path);
        Layout = reader.Layout;
    }

    public RasterLayout Layout { get; }

    /// <summary>The first band, row by row.</summary>
    public double[] Values => field ??= Band(0);

    /// <summary>Each cell's centre, with the value of the first band as Z.</summary>
    public Point[] Cells => [.. Values.Select((value, index) => new Point(
        Layout.West + (index % Layout.Width + 0.5) * Layout.CellSize,
        Layout.North - (index / Layout.Width + 0.5) * Layout.CellSize,
        value))];

    public Point[] Filled => [.. Cells.Where(cell => !double.IsNaN(cell.Z))];

    public static void Write(string path, double[][] rows, double cellSize)
    {
        double At(double x, double y) => rows[^(1 + (int)(y / cellSize))][(int)(x / cellSize)];
        Write(path, rows[0].Length, rows.Length, cellSize, ("Z", At));
    }

    /// <summary>Writes named bands, each a function of the centre of a cell.</summary>
    public static void Write(
        string path, int width, int height, double cellSize, params (string, Func<double, double, double>)[] bands)
    {
        string[] names = [.. bands.Select(band => band.Item1)];
        var layout = new RasterLayout(
            0, height * cellSize, cellSize, width, height, names, CellType.Float32, CoordinateSystem.FromEpsg(2949));
        using var writer = new GeoTiffWriter(path, layout, 1);
        foreach ((int band, (_, Func<double, double, double> at)) in bands.Index())
        {
            double[] cells = [.. Enumerable.Range(0, width * height)
                .Select(cell => at((cell % width + 0.5) * cellSize, (height - cell / width - 0.5) * cellSize))];
            writer.Write(band, 0, 0, 0, width, cells);
        }

        writer.Complete();
    }

    public double[] Band(string name) => Band(Layout.Bands.ToList().IndexOf(name));

    public int IndexOf(double x, double y) =>
        (int)((Layout.North - y) / Layout.CellSize) * Layout.Width + (int)((x - Layout.West) / Layout.CellSize);

    public double At(double x, double y) => Values[IndexOf(x, y)];

    public double[] Window(double west, double north, int width, int height)
    {
        using var reader = new RasterReader(path);
        double[] values = new double[width * height];
        int column = (int)Math.Round((west - Layout.West) / Layout.CellSize);
        reader.Read(0, column, (int)Math.Round((Layout.North - north) / Layout.CellSize), width, height, values);
        return values;
    }

    public void MustEqual(RasterFile expected)
    {
        Assert.Equal(expected.Layout with { Bands = Layout.Bands, Crs = Layout.Crs }, Layout);
        Assert.Equal(expected.Layout.Bands, Layout.Bands);
        Assert.Equal(expected.Layout.Crs?.Wkt, Layout.Crs?.Wkt);
        Assert.NotEmpty(Filled);
        Assert.All(Layout.Bands, (_, band) => Assert.Equal(expected.Band(band), Band(band)));
    }

    private double[] Band(int band)
    {
        using var reader = new RasterReader(path);
        double[] values = new double[Layout.Width * Layout.Height];
        reader.Read(band, 0, 0, Layout.Width, Layout.Height, values);
        return values;
    }
}
