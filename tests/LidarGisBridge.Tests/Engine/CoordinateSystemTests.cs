using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Engine;

/// <summary>The rules on coordinate systems and units that docs/coordinate-systems.md states.</summary>
public class CoordinateSystemTests : Workspace
{
    private const double Foot = 1200.0 / 3937;

    /// <summary>A plot of 40 m on the central meridian of a UTM zone, at 47 degrees north.</summary>
    private static readonly Point[] Plot =
        [.. Clouds.Forest(40, 40).Select(point => point with { X = point.X + 500_000, Y = point.Y + 5_200_000 })];

    [Theory]
    [InlineData("EPSG:25832", 2)]
    [InlineData("EPSG:25832+7837", 2)]
    [InlineData("EPSG:2927+6360", 2)]
    [InlineData("+proj=tmerc +lon_0=10.5 +x_0=12345 +ellps=GRS80 +units=us-ft", 2)]
    [InlineData("+proj=eqearth +datum=WGS84", 4)]
    public void Old_LAS_states_its_system_in_keys_or_becomes_new(string crs, int version)
    {
        Save("in.las", Plot);

        Run($"assign-crs --input ~/in.las --crs \"{crs}\" --output ~/out.las");

        LasHeader header = Points("out.las").Header;
        Assert.Equal((version, version == 4), (header.Version, new DeclaredCrs(header).WktGoverns));
        Assert.True(SystemOf("out.las").HasSameAxes(CoordinateSystem.Parse(crs)!));
        Assert.Equal(CoordinateSystem.Parse(crs)!.Heights.Datum, SystemOf("out.las").Heights.Datum);
    }

    [Theory]
    [InlineData(1, "out.copc.laz")]
    [InlineData(6, "out.laz")]
    public void New_point_formats_state_keys_as_text_with_their_unit_of_height(int format, string output)
    {
        Save("in.laz", Plot, Keys(format, (3072, 25832), (4099, 9003)));

        Run($"convert --input ~/in.laz --output ~/{output}");

        Assert.Null(new DeclaredCrs(Points(output).Header).Keys);
        Assert.Equal((25832, Foot), (SystemOf(output).Epsg, SystemOf(output).Heights.UnitLength), Same);
    }

    [Fact]
    public void A_unit_in_the_keys_overrides_their_code()
    {
        Save("in.laz", Plot.Select(point => Scaled(point, 1 / Foot)), Keys(1, (3072, 32632), (3076, 9003)));

        Run("locate-trees --input ~/in.laz --ws 15 --output ~/tops.gpkg");

        (CoordinateSystem crs, Point top) = (Layer("tops.gpkg").Crs!, Layer("tops.gpkg").Positions[0]);
        Assert.Null(crs.Epsg);
        Assert.Equal(9, EarthPlace.Of(crs, top.X, top.Y)!.Value.Longitude, 2);
    }

    [Fact]
    public void An_EPT_has_the_vertical_system_that_it_names()
    {
        Save("in.laz", Plot, Stating("EPSG:25832"));
        Run("convert --input ~/in.laz --output ~/ept/ept.json");
        JsonNode description = JsonNode.Parse(File.ReadAllText(PathOf("ept/ept.json")))!;
        description["srs"]!["vertical"] = "6360";
        Save("ept/ept.json", description.ToJsonString());

        Assert.Equal(6360, SystemOf("ept/ept.json").Heights.Epsg);
    }

    [Theory]
    [InlineData("]],VERT_CS", "]]],VERT_CS")]
    [InlineData("PROJECTION[", "PROJECTON[")]
    public void Broken_text_counts_as_far_as_it_is_plain(string sound, string broken)
    {
        string wkt = CoordinateSystem.Parse("EPSG:2927+5703")!.ToLegacyWkt();
        Assert.Contains(sound, wkt, StringComparison.Ordinal);
        Save("in.laz", Plot, WithText(wkt.Replace(sound, broken, StringComparison.Ordinal)));

        Assert.Equal((2927, 1), (SystemOf("in.laz").Epsg, SystemOf("in.laz").Heights.UnitLength), Same);
    }

    [Fact]
    public void Tiles_in_other_units_of_height_are_refused_and_another_datum_is_warned_of()
    {
        Save("units/a.laz", Plot, Stating("EPSG:26915+5703"));
        Save("units/b.laz", East(Plot), Stating("EPSG:26915+6360"));
        Save("datums/a.laz", Plot, Stating("EPSG:26915+5703"));
        Save("datums/b.laz", East(Plot), Stating("EPSG:26915+5713"));

        Fails("rasterize-canopy --input ~/units --output ~/c.tif", "units of height", "b.laz", "working_crs");
        Warns("rasterize-canopy --input ~/datums --output ~/c.tif", "vertical datums");
        Assert.All((string[])["units", "datums"], folder =>
            Assert.Contains(",55,", Run($"las-check --input ~/{folder}").Output, StringComparison.Ordinal));
    }

    [Fact]
    public void A_terrain_in_feet_is_converted_for_points_in_metres()
    {
        Save("metres.laz", Plot, Stating("EPSG:26915+5703"));
        Save("feet.laz", Plot.Select(point => point with { Z = point.Z / Foot }), Stating("EPSG:26915+6360"));
        Run("rasterize-terrain --input ~/metres.laz --output ~/metres.tif");
        Run("rasterize-terrain --input ~/feet.laz --output ~/feet.tif");

        Run("normalize-height --input ~/metres.laz --dtm ~/metres.tif --output ~/expected.laz");
        Run("normalize-height --input ~/metres.laz --dtm ~/feet.tif --output ~/converted.laz");

        Assert.Equal(Points("expected.laz")["Z"], Points("converted.laz")["Z"], Within(0.021));
    }

    [Theory]
    [InlineData("EPSG:2927", "EPSG:26910+5703", Foot, 1)]
    [InlineData("EPSG:2927+6360", "EPSG:26910+5703", Foot, 1)]
    [InlineData("EPSG:2927", "EPSG:26910", 1, Foot)]
    [InlineData("EPSG:2927+6360", "EPSG:26910", 1, Foot)]
    public void Reproject_converts_heights_only_to_a_vertical_part(string from, string to, double factor, double unit)
    {
        Save("in.laz", [new Point(1_100_000, 600_000, 1000)], Stating(from));

        Run($"reproject --input ~/in.laz --crs {to} --output ~/out.laz");

        Assert.Equal([1000 * factor], Points("out.laz")["Z"], Within(0.006));
        Assert.Equal(unit, SystemOf("out.laz").Heights.UnitLength, 9);
    }

    [Fact]
    public void A_missing_grid_is_named_and_is_needed_only_to_change_the_datum()
    {
        Save("in.laz", [new Point(1_398_000, 4_916_000, 100)], Stating("EPSG:2193+7839"));
        const string Call = "reproject --input ~/in.laz --crs EPSG:2193+5761 --output ~/out.laz";

        Fails(Call, "grid nz_linz_", "ballpark");
        Warns($"{Call} --ballpark", "many metres");
        Run("build-vpc --input ~/in.laz --output ~/list.vpc");

        Assert.Equal([100], Points("out.laz")["Z"]);
        Assert.Contains("170.", File.ReadAllText(PathOf("list.vpc")), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("EPSG:4326")]
    [InlineData("EPSG:3857")]
    [InlineData("EPSG:32633")]
    public void A_working_system_gives_the_results_of_a_survey_in_that_system(string other)
    {
        Save("plain/a.laz", Plot, Stating("EPSG:32632"));
        Save("plain/b.laz", East(Plot), Stating("EPSG:32632"));
        File.Copy(PathOf("plain/a.laz"), PathOf("mixed/a.laz"));
        Run($"reproject --input ~/plain/b.laz --crs {other} --output ~/mixed/b.laz");

        Fails("convert --input ~/mixed --output ~/all.laz", "coordinate systems", "working_crs");
        Outcome outcome = Run("convert --input ~/mixed --working-crs utm --output ~/all.laz");

        Assert.DoesNotContain("warning", outcome.Errors, StringComparison.Ordinal);
        Assert.Equal(32632, SystemOf("all.laz").Epsg);
        Point[] expected = [.. Points("plain/a.laz").All, .. Points("plain/b.laz").All];
        Assert.Equal(expected.Select(point => point.X), Points("all.laz")["X"], Within(0.011));
        Assert.Equal(expected.Select(point => point.Y), Points("all.laz")["Y"], Within(0.011));
        Assert.Equal(expected.Select(point => point.Z), Points("all.laz")["Z"], Within(1e-6));
    }

    [Fact]
    public void A_working_system_in_metres_has_heights_in_metres()
    {
        Save("in.laz", [new Point(1_100_000, 600_000, 1000)], Stating("EPSG:2927+6360"));
        Save("bare.laz", Plot, new PointFileStyle(Epsg: null));

        Run("convert --input ~/in.laz --working-crs EPSG:26910 --output ~/out.laz");

        Assert.Equal([1000 * Foot], Points("out.laz")["Z"], Within(0.001));
        Assert.Equal(1, SystemOf("out.laz").Heights.UnitLength);
        Assert.Equal("North American Vertical Datum 1988", SystemOf("out.laz").Heights.Datum);
        Refuses("convert --input ~/bare.laz --working-crs utm --output ~/no.laz", "bare.laz", "input_crs");
        Refuses("convert --input ~/in.laz --working-crs EPSG:4326 --output ~/no.laz", "working_crs", "projected");
    }

    [Theory]
    [InlineData("rasterize-canopy --output ~/out.tif")]
    [InlineData("plot-metrics --geometry ~/plots.csv --radius 10 --metrics n=length(Z) --output ~/out.csv")]
    [InlineData("clip-roi --roi ~/plots.csv --radius 10 --output ~/out.laz")]
    [InlineData("classify-noise-sor --output ~/out.laz")]
    public void No_length_is_taken_in_degrees(string call)
    {
        Save("utm.laz", Plot, Stating("EPSG:32632"));
        Save("plots.csv", "lon,lat\n9.0002,46.9537\n");
        Run("reproject --input ~/utm.laz --crs EPSG:4326 --output ~/degrees.laz");

        Fails($"{call} --input ~/degrees.laz", "degrees", "working_crs");
        Run($"{call} --input ~/degrees.laz --working-crs utm");
        Assert.InRange((double)JsonNode.Parse(Run("las-info --input ~/degrees.laz").Output)!["area"]!, 1500, 1700);
    }

    [Fact]
    public void Layers_in_degrees_are_measured_on_the_ground()
    {
        Save("found.csv", "lon,lat,height\n15,47,20\n15.001,47,20\n");
        Save("field.csv", "lon,lat,height\n15,47.00001,20\n15.001,47.0002,20\n");

        Run("match-trees --trees ~/found.csv --reference ~/field.csv --output ~/pairs.gpkg");

        Assert.Equal(["matched", "missed"], Layer("pairs.gpkg").Texts("status").Take(2));
        Assert.Equal(1.11, Layer("pairs.gpkg")["distance"][0], 2);
    }

    [Theory]
    [InlineData("EPSG:3857", "rasterize-canopy --output ~/out.tif", "1.35 times as long")]
    [InlineData("EPSG:3857", "classify-noise-ivf --output ~/out.laz", "working_crs")]
    [InlineData("EPSG:4326", "rasterize-canopy --output ~/out.tif", "impossible")]
    public void A_system_that_distorts_or_cannot_be_right_is_warned_of(string crs, string call, string words)
    {
        Save("in.laz", Plot, Stating(crs));

        Warns($"{call} --input ~/in.laz", words);
    }

    [Fact]
    public void Independent_files_keep_their_own_systems_and_cannot_be_merged()
    {
        Save("plots/a.laz", Plot, Stating("EPSG:32632"));
        Save("plots/b.laz", Plot, Stating("EPSG:32633"));
        const string Call = "rasterize-canopy --input ~/plots --independent-files";

        Fails($"{Call} --output ~/both.tif", "EPSG:32633", "working_crs");
        Run($"{Call} --output ~/{{ORIGINALFILENAME}}.tif");

        Assert.Equal([32632, 32633], ((string[])["a.tif", "b.tif"]).Select(name =>
        {
            using var raster = new LidarGisBridge.Gdal.Rasters.RasterReader(PathOf(name));
            return raster.Layout.Crs!.Epsg!.Value;
        }));
    }

    [Theory]
    [InlineData("out.las")]
    [InlineData("out.laz")]
    public void LAS_1_5_keeps_its_true_times(string output)
    {
        const int LongerHeader = 393;
        Save("new.las", [new Point(1, 1, 1) { Time = 5 }], new PointFileStyle(Format: 6, Epsg: null));
        byte[] old = File.ReadAllBytes(PathOf("new.las"));
        byte[] bytes = [.. old[..375], .. new byte[16], .. BitConverter.GetBytes((ushort)1400), .. old[375..]];
        (bytes[HeaderOffsets.MinorVersion], bytes[HeaderOffsets.GlobalEncoding]) = (5, 1 + 16 + 64);
        BitConverter.GetBytes((ushort)LongerHeader).CopyTo(bytes, HeaderOffsets.HeaderSize);
        BitConverter.GetBytes(LongerHeader).CopyTo(bytes, HeaderOffsets.PointData);
        File.WriteAllBytes(PathOf("new.las"), bytes);

        Run($"convert --input ~/new.las --output ~/{output}");

        Assert.Equal([400e6 + 5], Points(output)["gpstime"]);
        Assert.Equal(1 + 16, File.ReadAllBytes(PathOf(output))[HeaderOffsets.GlobalEncoding]);
    }

    private static bool Same((int? Code, double Unit) one, (int? Code, double Unit) other) =>
        one.Code == other.Code && Math.Abs(one.Unit - other.Unit) < 1e-9;

    private static Func<double, double, bool> Within(double tolerance) =>
        (one, other) => Math.Abs(one - other) <= tolerance;

    private static IEnumerable<Point> East(Point[] points) => points.Select(point => point with { X = point.X + 40 });

    private static Point Scaled(Point point, double factor) =>
        point with { X = point.X * factor, Y = point.Y * factor, Z = point.Z * factor };

    private static PointFileStyle Stating(string crs) => WithText(CoordinateSystem.Parse(crs)!.ToLegacyWkt());

    private static PointFileStyle WithText(string wkt) =>
        new(Format: 6) { Amend = header => DeclaredCrs.Replace(header, DeclaredCrs.RecordFor(wkt)) };

    private static PointFileStyle Keys(int format, params (ushort Key, ushort Value)[] keys)
    {
        ushort[] directory =
            [1, 1, 0, (ushort)keys.Length, .. keys.SelectMany(key => (ushort[])[key.Key, 0, 1, key.Value])];
        var record = new VariableRecord(
            DeclaredCrs.UserId, GeoKeys.DirectoryId, "", MemoryMarshal.AsBytes(directory.AsSpan()).ToArray());
        return new PointFileStyle(format) { Amend = header => DeclaredCrs.Replace(header, record) };
    }

    private CoordinateSystem SystemOf(string name) => SurveyCrs.Interpret(new DeclaredCrs(Points(name).Header)).System!;

    private void Warns(string call, string words) =>
        Assert.Contains(words, Run(call).Errors, StringComparison.Ordinal);
}
