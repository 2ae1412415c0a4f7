using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Tests.Algorithms;

public class CheckTests : Workspace
{
    private static readonly Point[] Sound =
    [
        .. Clouds.Ground(200, 40, 40, (_, _) => 0).Select((point, index) => point with
        {
            Time = index + 1,
            Others = [("PointSourceID", 1), ("ScanDirectionFlag", 1), ("EdgeOfFlightline", 1)],
        }),
    ];

    [Fact]
    public void A_sound_file_has_only_its_two_facts() => Assert.Equal("40 42", Check(Sound));

    [Fact]
    public void Faulty_points_are_counted_whatever_the_memory()
    {
        Point Like(int index, params (string, double)[] others) =>
            Sound[index] with { X = 50 + index, Time = -index, Others = others };
        Point[] faulty =
        [
            .. Sound, Sound[0], Sound[1] with { Class = 1, Time = -90 }, Sound[2] with { Z = 1, Time = -91 },
            Like(3) with { Return = 0, Returns = 0 }, Like(4) with { Return = 2, Z = -0.01 },
            Like(5, ("Withheld_flag", 1), ("Synthetic_flag", 1), ("Keypoint_flag", 1), ("UserData", 3), ("R", 255)),
        ];

        Assert.Equal("1:1 2:1 3:1 4 5:2 6:1 7:1 12:1 13:1 14:1 15:1 16:1 17:1 18:3 40 42", Check(faulty));
        Point[] many = Clouds.Scatter(200_000, 10_000, 10_000, (_, _) => 50);
        Assert.Equal("5:7 9 10 11 12:7 41 44", Check([.. many, .. many[..7]], "--memory 16M"));
    }

    [Fact]
    public void Unpopulated_fields_and_elevations_are_noted()
    {
        Assert.Equal("8 9 10 11 41 44", Check([new Point(1, 1, 300)]));
        Assert.Equal("8 9 10 11 41 43", Check([new Point(1, 1, 0.5)]));
        Assert.Equal("20", Check([]));
    }

    [Theory]
    [InlineData(HeaderOffsets.Scales + 16, 0.03, "21 40 42")]
    [InlineData(HeaderOffsets.Scales, 0.0, "19 21")]
    [InlineData(HeaderOffsets.Format, (byte)77, "19 22")]
    [InlineData(HeaderOffsets.Bounds, 90.005, "24 28 40 42")]
    [InlineData(HeaderOffsets.Bounds, 10.0, "27 40 42")]
    [InlineData(HeaderOffsets.Bounds + 32, -1.0, "29 40 42")]
    [InlineData(HeaderOffsets.GlobalEncoding, (byte)16, "25 40 42")]
    [InlineData(HeaderOffsets.LegacyPointCount, (byte)199, "30:200 31 40 42")]
    [InlineData(HeaderOffsets.LegacyPointCount, (byte)201, "19 30:200")]
    [InlineData(HeaderOffsets.LegacyCountsByReturn, (byte)1, "31 40 42")]
    public void A_wrong_header_is_found(int offset, object value, string expected)
    {
        Save("a.las", Sound);
        byte[] bytes = File.ReadAllBytes(PathOf("a.las"));
        (value is double real ? BitConverter.GetBytes(real) : [(byte)value]).CopyTo(bytes, offset);
        File.WriteAllBytes(PathOf("a.las"), bytes);

        Assert.Equal(expected, Codes("--input ~/a.las"));
    }

    [Fact]
    public void Odd_records_are_found()
    {
        byte[] array = new byte[ExtraAttribute.DescriptorSize];
        array[2] = 11;
        Save("a.las", Sound, new PointFileStyle(Epsg: 999) { Amend = new ExtraAttributes([new(array)]).ApplyTo });

        Assert.Equal("23 26 40 42", Codes("--input ~/a.las"));
    }

    [Fact]
    public void A_collection_shows_its_odd_tiles_on_the_map()
    {
        SaveTiles("tiles", Sound, 20);
        Run("write-lax --input ~/tiles");
        Assert.Equal("61", Codes("--input ~/tiles"));
        Save(
            "tiles/odd.laz",
            [new Point(30, 30, -30), new Point(60, 60, 3)],
            new PointFileStyle(Format: 6, Scale: 0.03, Offset: 3, Epsg: null));
        File.WriteAllBytes(PathOf("tiles/cut.laz"), File.ReadAllBytes(PathOf("tiles/00000_00000.laz"))[..500]);

        Run("las-check --input ~/tiles --deep --output ~/findings.gpkg");

        Assert.Equal("50 51 52 53 54 55 56 58:1 59 60 63 19 30:0", Codes("--input ~/tiles"));
        Assert.Equal("8 9 10 11 12:1 17:1 21 41 44", Codes("--input ~/tiles --extent 50,50,70,70"));
        LayerFile findings = Layer("findings.gpkg");
        double AreaOf(int code) => findings.Geometries[Array.IndexOf(findings["code"], code)].Area;
        Assert.All([41, 60], code => Assert.Equal(900, AreaOf(code), 10.0));
        Assert.InRange(AreaOf(19), 300, 410);
        Assert.Equal(2949, findings.Crs!.Epsg);
    }

    private string Check(Point[] points, string options = "")
    {
        Save("a.laz", points, new PointFileStyle(Format: 3));
        return Codes($"--input ~/a.laz {options}");
    }

    /// <summary>Each finding as its code and, after a colon, its count.</summary>
    private string Codes(string options) => string.Join(' ', Run($"las-check {options}").Output
        .Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Skip(1)
        .Select(line => line.Split(','))
        .Select(cells => $"{cells[1]}:{cells[3]}".TrimEnd(':')));
}
