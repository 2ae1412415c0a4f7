using System.Text;

namespace LidarGisBridge.Tests.Engine;

public class TextPointTests : Workspace
{
    private static readonly Point[] Two = [new(500020.25, 5200020.5, -1.125, 0), new(500021, 5200019.75, 12, 0)];

    [Theory]
    [InlineData("xyz", "500020.25 5200020.5 -1.125\n500021 5200019.75 12")]
    [InlineData("XYZ", "  500020.25   5200020.50  -1.125 \r  \r  500021.00   5200019.75  12.000 \r\u001A")]
    [InlineData("txt", "# Flight 7\r\n500020,25 5200020,5 -1,125\r\n# strip 2 of 9\r\n500021 5200019,75 12\r\n")]
    [InlineData("pts", "2\n500020.25\t5200020.5\t-1.125\n5.00021e5\t5200019.75\t12\n")]
    [InlineData("csv", "500020,25;5200020,5;-1,125\n500021;5200019,75;12\n")]
    [InlineData("csv", "May, 2024\n\nz,\"Y\",x,note\nm,m,m,\n-1.125,5200020.5,500020.25,é\n12,5200019.75,500021,\n")]
    [InlineData("txt", "//Easting Northing Elevation\n500020.25 5200020.5 -1.125\n500021 5200019.75 12\n")]
    public void Points_are_read_however_they_were_saved(string extension, string text)
    {
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, Encoding.Latin1])
        {
            File.WriteAllText(PathOf($"points.{extension}"), text, encoding);

            Assert.Equal(Two, Points($"points.{extension}").All);
        }
    }

    [Fact]
    public void Exported_points_give_the_results_of_their_laz_in_chunks_too()
    {
        Save("a.laz", Clouds.Forest(160, 160));
        Run("export-points --input ~/a.laz --attributes Classification,Intensity,gpstime --output ~/a.csv");

        Run("rasterize-terrain --input ~/a.laz --output ~/expected.tif");
        Run("rasterize-terrain --input ~/a.csv --input-crs EPSG:2949 --chunk-size 60 --output ~/actual.tif");
        Run("convert --input ~/a.csv --output ~/back.laz");

        Assert.True(new FileInfo(PathOf("a.csv")).Length > 1 << 20);
        Raster("actual.tif").MustEqual(Raster("expected.tif"));
        Assert.Equal(Points("a.laz").All, Points("back.laz").All);
        File.AppendAllText(PathOf("a.csv"), "1,x,3,2,0,0\n");
        Fails("las-info --input ~/a.csv", "Line 51202 ", "'x' for Y");
    }

    [Fact]
    public void Other_columns_become_attributes()
    {
        Save("a.csv", "X,Y,Z,class,Red,intensity,leaf area\n1,2,3,64,255,0.5,NA\n4,5,6,2,0,0.25,1.5\n");

        Outcome outcome = Run("convert --input ~/a.csv --output ~/a.laz");

        PointFile points = Points("a.laz");
        Assert.Equal(
            [64, 2, 255, 0, 0.5, 0.25, double.NaN, 1.5],
            [.. points["Classification"], .. points["R"], .. points["Intensity_value"], .. points["leaf_area"]]);
        Assert.Contains("read as Intensity_value", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Degrees_keep_their_centimetres_and_can_be_worked_on()
    {
        Save("a.csv", "lat,lon,alt\n0,15,1\n0.0000001,15.0001,2\n");

        Run("convert --input ~/a.csv --working-crs utm --output ~/a.laz");

        Assert.Equal([500_000, 500_011.13], Points("a.laz")["X"].Select(x => Math.Round(x, 2)));
        Assert.Equal([0, 0.01], Points("a.laz")["Y"].Select(y => Math.Round(y, 2)));
    }

    [Fact]
    public void Text_is_read_when_named_and_never_from_a_folder()
    {
        Save("tiles/a.laz", Clouds.Thicket(5, 9));
        Save("tiles/b.xyz", "1 2 3\n");
        Save("tiles/c.xyz", "4 5 6\n");

        Run("convert --input ~/tiles --output ~/folder.laz");
        Run("convert --input ~/tiles/* --output ~/all.laz");
        Run("convert --input ~/tiles/*.xyz --output ~/named.laz");

        string[] outputs = ["folder.laz", "all.laz", "named.laz"];
        Assert.Equal([5, 5, 2], outputs.Select(name => Points(name).All.Length));
    }

    [Theory]
    [InlineData("", "no rows of X, Y and Z")]
    [InlineData("X,Y,name\n1,2,a\n", "no column Z")]
    [InlineData("NaN 2 3\n4 5 6\n", "'NaN' for X")]
    [InlineData("X,Y,Z\n1,5,2,5,3,5\n", "Line 2")]
    [InlineData("1 2 3 9\n4 6 9\n", "3 values, not 4")]
    [InlineData("X;Y;Z\n500.020,5;5.200.020,5;1.200,5\n", "'500.020,5'")]
    [InlineData("n,X,Y,Z\na,1001,2,3\nb,1004,5,6\nall,2005,7,9\n", "totals")]
    public void What_is_ambiguous_is_refused_with_the_cause(string text, string cause)
    {
        Save("a.csv", text);

        Fails("convert --input ~/a.csv --output ~/a.laz", "a.csv", cause);
    }
}
