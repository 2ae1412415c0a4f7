using System.Text;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Deliveries and tables as they come must give the result of clean ones.</summary>
public class UntidyInputTests : Workspace
{
    private const string Plots = "X,Y,name,code\n5.5,5,Forêt,007\n12,14.25,b,8\n";

    [Fact]
    public void An_untidy_delivery_gives_the_inventory_of_a_clean_one()
    {
        SaveTiles("clean", Clouds.Forest(60, 60), 30);
        Save("other.laz", Clouds.Forest(200, 9));
        Run("write-lax --input ~/other.laz");
        const string Folder = "Forêt [2024] (final)";
        string[] names = ["1 Île.LAZ", "2 [b].Laz", "3 {c}.laz", "4 d'e$.laz"];
        foreach ((string tile, string name) in Listing("clean").Zip(names))
        {
            byte[] bytes = File.ReadAllBytes(PathOf($"clean/{tile}"));
            bytes.AsSpan(HeaderOffsets.Bounds, name[0] == '1' ? 48 : 0).Clear();
            bytes.AsSpan(HeaderOffsets.LegacyCountsByReturn, name[0] == '2' ? 20 : 0).Fill(9);
            File.WriteAllBytes(PathOf($"{Folder}/{name}"), bytes);
        }

        File.Copy(PathOf("other.lax"), PathOf($"{Folder}/3 {{c}}.lax"));
        string[] litter =
            ["._1 Île.LAZ", ".DS_Store", "Thumbs.db", "2 [b].Laz.aux.xml", "old.laz/notes.txt", "__MACOSX/._a.laz"];
        Array.ForEach(litter, name => Save($"{Folder}/{name}", "litter"));
        string[] before = Listing(Folder);
        var delivery = new DirectoryInfo(PathOf(Folder)) { Attributes = FileAttributes.ReadOnly };

        Run("forest-inventory --input ~/clean --output ~/expected");
        Run($"forest-inventory --input \"~/{Folder}\" --recursive --output ~/actual");

        delivery.Attributes = FileAttributes.Directory;
        Assert.Equal(before, Listing(Folder));
        Assert.All(
            ["terrain.tif", "canopy.tif", "metrics.tif"],
            name => Raster($"actual/{name}").MustEqual(Raster($"expected/{name}")));
        Layer("actual/crowns.gpkg").MustEqual(Layer("expected/crowns.gpkg"));
    }

    [Theory]
    [InlineData("x;y;name;code\r\n5,5;5;Forêt;007\r\n;;;\r\n12;14,25;b;8;\r\n", "utf-8")]
    [InlineData("Plots of \"North\" 2024\n\nX\tY\tname\tcode\n5.5\t5\tForêt\t007\n12\t14.25\tb\t8", "utf-16")]
    [InlineData("sep=,\r\"X\", Y ,name,code\r\"5.5\",5.0,\"Forêt\",007\r1.2e1,14.25,b,8\r", "utf-16BE")]
    public void Plots_are_read_however_they_were_saved(string text, string encoding)
    {
        Save("a.laz", Clouds.Thicket(900, 20));
        Save("clean.csv", Plots);
        File.WriteAllText(PathOf("untidy.CSV"), text, Encoding.GetEncoding(encoding));
        string Measure(string plots)
        {
            Run(
                $"plot-metrics --input ~/a.laz --geometry ~/{plots} --radius 3 --metrics n=length(Z) --output "
                + "~/out.csv");
            return File.ReadAllText(PathOf("out.csv")).ToUpperInvariant();
        }

        Assert.Equal(Measure("clean.csv"), Measure("untidy.CSV"));
        Assert.Contains("5.5,5,FORÊT,007,", Measure("clean.csv"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("X,Y\n5,5,5,5\n", "Line 2")]
    [InlineData("X;Y\n1;1\n1.005,5;5\n", "'1.005,5'")]
    [InlineData("X,Y\n\"1,005\",5\n", "'1,005'")]
    [InlineData("east,north\n5,5\n", "no columns X and Y")]
    [InlineData("WKT\nPOINT(5\n", "WKT")]
    [InlineData("X,Y\n", "no feature")]
    public void An_ambiguous_table_is_refused_with_the_cause(string text, string cause)
    {
        Save("a.laz", Clouds.Thicket(90, 20));
        File.WriteAllText(PathOf("plots.csv"), text, Encoding.Latin1);

        Fails("clip-roi --input ~/a.laz --roi ~/plots.csv --radius 3 --output ~/out.laz", "plots.csv", cause);
    }

    [Fact]
    public void Plots_in_a_windows_code_page_are_read_with_a_warning()
    {
        Save("a.laz", Clouds.Thicket(900, 20));
        File.WriteAllBytes(PathOf("plots.csv"), [.. "X;Y;name\r\n5,5;5;For"u8, 0xEA, .. "t "u8, 0x80]);

        Outcome outcome = Run(
            "plot-metrics --input ~/a.laz --geometry ~/plots.csv --radius 3 --metrics n=length(Z) --output ~/out.gpkg");

        Assert.Equal("Forêt €", Assert.Single(Layer("out.gpkg").Texts("name")));
        Assert.Contains("plots.csv is not UTF-8", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Plots_in_degrees_are_transformed()
    {
        Save("a.laz", [new Point(500_000, 1, 0), new Point(500_050, 1, 0)], new PointFileStyle(Epsg: 32633));
        Save("plots.csv", "Lat,Lon\n0,15\n");

        Run("clip-roi --input ~/a.laz --roi ~/plots.csv --radius 3 --output ~/out.laz");

        Assert.Equal([500_000], Points("out.laz")["X"]);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void Pipelines_and_lists_are_read_as_Windows_saves_them(string encoding)
    {
        Save("tiles/Île.laz", Clouds.Thicket(90, 20));
        void SaveAs(string name, string text) => File.WriteAllText(PathOf(name), text, Encoding.GetEncoding(encoding));
        SaveAs(
            "list.VPC",
            "{ \"features\": [\r\n{ \"assets\": { \"data\": { \"href\": \".\\\\tiles\\\\Île.laz\" } } } ] }");
        SaveAs(
            "steps.json", "// Copies\r\n{ \"steps\": [{ \"algorithm\": \"convert\", \"output\": \"é.las\", },] }\r\n");

        Run("run-pipeline --input ~/list.VPC --pipeline ~/steps.json --output ~/out");

        Assert.Equal(Points("tiles/Île.laz").All, Points("out/é.las").All);
    }

    [Fact]
    public void Names_of_layers_and_fields_stay_text()
    {
        const string Field = "a\"'; DROP TABLE x; --";
        Save("a.laz", Clouds.Thicket(90, 20));
        Save(
            "plots.csv",
            $"X,Y,\"{Field.Replace("\"", "\"\"", StringComparison.Ordinal)}\",=1+1,fid,geom\n5,5,<b>,@x,z,g\n");

        Run(
            "plot-metrics --input ~/a.laz --geometry ~/plots.csv --radius 3 --output \"~/it's; DROP.gpkg\" --metrics "
            + "n=length(Z)");
        Run(
            "plot-metrics --input ~/a.laz --geometry \"~/it's; DROP.gpkg\" --radius 3 --output ~/out.csv --metrics "
            + "m=length(Z)");

        Assert.Equal("<b>", Assert.Single(Layer("it's; DROP.gpkg").Texts(Field)));
        Assert.All(
            [",'=1+1,", ",'@x,z,g"],
            text => Assert.Contains(text, File.ReadAllText(PathOf("out.csv")), StringComparison.Ordinal));
    }
}
