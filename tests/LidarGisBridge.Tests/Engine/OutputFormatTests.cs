using System.IO.Compression;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Names and values reach each format unchanged, or the user is told.</summary>
public class OutputFormatTests : Workspace
{
    private const string Measure = "plot-metrics --input ~/a.laz --geometry ~/plots.gpkg --radius 5";

    private static readonly string[] Names =
        ["1.1", "1.10", "-1.10", "12345678901234567890", "Łódź", "Москва", "CON"];

    public OutputFormatTests()
    {
        Save("a.laz", Clouds.Forest(40, 40));
        using var plots = new VectorWriter(
            PathOf("plots.gpkg"),
            "plots",
            GeometryKind.Point,
            [new("Plot", FieldType.Text), new("code", FieldType.Integer)],
            null);
        foreach (string name in Names)
        {
            plots.Add(new NetTopologySuite.Geometries.Point(20, 20).AsBinary(), [name, 123_456_789_012_345_678]);
        }

        plots.Complete();
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("shp")]
    [InlineData("dbf")]
    [InlineData("sqlite")]
    [InlineData("xlsx")]
    [InlineData("ods")]
    [InlineData("kml")]
    [InlineData("kmz")]
    public void Names_and_long_codes_stay_as_typed(string extension)
    {
        Run($"{Measure} --metrics zmax=max(Z) --output ~/out.{extension}");

        LayerFile table = Layer($"out.{extension}");
        using var reader = new VectorReader(PathOf($"out.{extension}"));
        Assert.Equal(Names, table.Texts("Plot"));
        Assert.Equal("123456789012345678", $"{reader.Read().First().Values[Array.IndexOf(table.Fields, "code")]}");
    }

    [Fact]
    public void Points_in_a_workbook_keep_their_places()
    {
        Run("locate-trees --input ~/a.laz --ws 5 --output ~/tops.gpkg");
        Run("locate-trees --input ~/a.laz --ws 5 --output ~/tops.xlsx");

        Assert.Equal(Layer("tops.gpkg").Positions.Select(top => top.X), Layer("tops.xlsx")["X"]);
        using ZipArchive workbook = ZipFile.OpenRead(PathOf("tops.xlsx"));
        Assert.NotNull(workbook.GetEntry("xl/workbook.xml"));
    }

    [Theory]
    [InlineData("xlsx")]
    [InlineData("ods")]
    public void A_workbook_is_written_when_nothing_is_found(string extension)
    {
        Run($"locate-trees --input ~/a.laz --hmin 999 --output ~/none.{extension}");

        using ZipArchive workbook = ZipFile.OpenRead(PathOf($"none.{extension}"));
        Assert.NotEmpty(workbook.Entries);
    }

    [Fact]
    public void Shortened_names_of_fields_are_listed()
    {
        Outcome outcome = Run($"{Measure} --metrics highest_point=max(Z);highest_pointer=1 --output ~/out.shp");

        Assert.Contains(
            "highest_point is highest_po, highest_pointer is highest__1", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_format_that_cannot_hold_the_result_is_blamed_and_not_the_disk()
    {
        Fails("locate-trees --input ~/a.laz --output ~/tops.gpx", "tops.gpx", "another format");
    }

    [Fact]
    public void No_file_is_named_like_a_device()
    {
        Run("clip-roi --input ~/a.laz --roi ~/plots.gpkg --radius 5 --output ~/out/{Plot}.laz");

        Assert.Equal(
            Names.Select(name => name == "CON" ? "CON_.laz" : $"{name}.laz").Order(StringComparer.Ordinal),
            Listing("out"));
    }

    [Theory]
    [InlineData("max(gpstime)", 0.123456, "Float64")]
    [InlineData("max(X) + 5200000.01", 5_200_001.01, "Float64")]
    [InlineData("max(X) + 5200000", 5_200_001, "Float32")]
    public void A_raster_has_doubles_where_its_values_need_them(string metric, double expected, string type)
    {
        Save("b.laz", [new Point(1, 1, 1) { Time = 0.123456 }]);

        Run($"pixel-metrics --input ~/b.laz --metrics \"a={metric}\" --output ~/a.tif");

        Assert.Equal(Enum.Parse<CellType>(type), Raster("a.tif").Layout.Type);
        Assert.Equal(expected, Assert.Single(Raster("a.tif").Values), 1e-9);
    }
}
