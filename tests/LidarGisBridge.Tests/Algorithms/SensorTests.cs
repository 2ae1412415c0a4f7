namespace LidarGisBridge.Tests.Algorithms;

public class SensorTests : Workspace
{
    [Fact]
    public void Pulses_and_scan_lines_are_numbered_by_file_and_flight_lines_over_all()
    {
        var random = new Random(1);
        Point[] cloud = SaveTiles(
            "tiles",
            Clouds.Thicket(12_000, 20).Select(point => point with
            {
                Time = 100 * random.Next(point.X < 10 ? 0 : 1, 3) + random.Next(4000) / 1000.0,
                Others = [("ScanDirectionFlag", random.Next(2))],
            }),
            10);
        IEnumerable<double> Number(IEnumerable<Point> points, Func<Point, Point, bool> isBreak)
        {
            (int Index, Point Item)[] sorted = [.. points.Index().OrderBy(point => point.Item.Time)];
            double[] numbers = new double[sorted.Length];
            for (int rank = 0, number = 0; rank < sorted.Length; rank++)
            {
                number += rank == 0 || isBreak(sorted[rank - 1].Item, sorted[rank].Item) ? 1 : 0;
                numbers[sorted[rank].Index] = number;
            }

            return numbers;
        }

        Run("retrieve-pulses --input ~/tiles --output ~/pulses.laz");
        Run("retrieve-scanlines --input ~/tiles --output ~/scans.laz");
        Run("retrieve-flightlines --input ~/tiles --output ~/flights.laz");

        IGrouping<(bool, bool), Point>[] tiles = [.. cloud.GroupBy(point => (point.X < 10, point.Y < 10))];
        Assert.Equal(
            tiles.SelectMany(tile => Number(tile, (a, b) => a.Time != b.Time)), Points("pulses.laz")["pulseID"]);
        Assert.Equal(
            tiles.SelectMany(tile => Number(tile, (a, b) => a.Others[0] != b.Others[0])),
            Points("scans.laz")["scanlineID"]);
        Assert.Equal(cloud.Select(point => 1 + Math.Floor(point.Time / 100)), Points("flights.laz")["flightlineID"]);
    }

    [Fact]
    public void Absent_and_unpopulated_fields_are_named()
    {
        Point[] cloud = [.. Clouds.Thicket(50, 10).Select(point => point with { Time = 0, Return = 0, Returns = 0 })];
        Save("timeless.laz", cloud, new PointFileStyle(Format: 0));
        Save("zeros.laz", cloud);
        Save("sourceless.laz", Clouds.Thicket(50, 10));

        Outcome outcome = Run("retrieve-pulses --input ~/zeros.laz --output ~/out.laz");

        Assert.Equal(cloud.Select(_ => 1.0), Points("out.laz")["pulseID"]);
        Assert.Contains("gpstime is unpopulated", outcome.Errors, StringComparison.Ordinal);
        Fails("retrieve-flightlines --input ~/timeless.laz --output ~/x.laz", "gpstime", "timeless.laz");
        Fails("retrieve-scanlines --input ~/zeros.laz --output ~/x.laz", "ScanDirectionFlag is unpopulated");
        Fails("track-sensor --input ~/sourceless.laz --output ~/x.gpkg", "PointSourceID", "unpopulated");
        Fails(
            "decimate-points --input ~/zeros.laz --method random --density 1 --use-pulse --output ~/x.laz",
            "unpopulated");
        Run("decimate-points --input ~/timeless.laz --method homogenize --density 1 --output ~/thin.laz");
    }

    [Theory]
    [InlineData("--pmin 20", 3)]
    [InlineData("--method gatziolis2019", 8)]
    public void The_track_is_where_the_pulses_came_from_however_they_are_tiled(string options, double tolerance)
    {
        Save("whole.laz", SaveTiles("tiles", Flight(), 150));

        Run($"track-sensor --input ~/tiles {options} --output ~/track.gpkg");
        Run($"track-sensor --input ~/whole.laz {options} --chunk-size 90 --output ~/whole.gpkg");

        LayerFile track = Layer("track.gpkg");
        track.MustEqual(Layer("whole.gpkg"));
        Assert.InRange(track.Count, 8, 9);
        Assert.All(track.Positions.Zip(track["gpstime"]).Skip(1).SkipLast(1), position =>
            Assert.InRange(position.First.SquaredDistanceTo(Aircraft(position.Second)), 0, tolerance * tolerance));
    }

    [Fact]
    public void Unsound_pulses_are_counted_or_refused()
    {
        Point[] flight = [.. Flight()];
        flight[1] = flight[1] with { Others = [("PointSourceID", 9)] };
        flight[3] = flight[3] with { Return = 1 };
        Save("a.laz", flight);
        Save("b.laz", [.. flight, flight[4] with { Z = 77 }]);

        Outcome outcome = Run("track-sensor --input ~/a.laz --pmin 5000 --output ~/track.gpkg");

        Assert.Equal(0, Layer("track.gpkg").Count);
        Assert.All(["differ in PointSourceID", "not a first and a last", "lower pmin"], words =>
            Assert.Contains(words, outcome.Errors, StringComparison.Ordinal));
        Fails("track-sensor --input ~/b.laz --output ~/x.gpkg", "multi_pulse");
    }

    [Fact]
    public void Intensity_follows_the_range_to_the_interpolated_sensor()
    {
        Point At(double time, int intensity = 100) => new(0, 0, 0) { Time = time, Intensity = intensity };
        Save("a.laz", [At(10), At(11), At(14), At(99), At(12, 60_000)]);
        Save("late.laz", [At(105)]);
        Save("track.csv", "X,Y,Z,t\n0,0,1000,10\n0,0,2000,12\n0,0,9,12\n0,0,500,100\n");
        const string Options = "--sensor ~/track.csv --gpstime t --rs 1000 --f 2";

        Outcome outcome = Run($"normalize-intensity --input ~/a.laz {Options} --output ~/out.laz");

        Assert.Equal([100, 225, 900, 25, 65535], Points("out.laz")["Intensity"]);
        Assert.Equal(Points("a.laz")["Intensity"], Points("out.laz")["RawIntensity"]);
        Assert.Contains("1 intensities were held", outcome.Errors, StringComparison.Ordinal);
        Fails($"normalize-intensity --input ~/late.laz {Options} --output ~/x.laz", "105", "10 to 100");
    }

    [Theory]
    [InlineData("wdp", 8)]
    [InlineData("wdz", 8)]
    [InlineData("wdz", 16)]
    [InlineData("inside", 16)]
    public void Each_waveform_is_expanded_once(string storage, int bits)
    {
        int[][] waves = [[3, 250, 7, 7], [0, 1, (1 << bits) - 1, 9]];
        WaveformFiles.Write(PathOf("a.laz"), storage, bits, waves);

        Run("interpret-waveform --input ~/a.laz --output ~/out.laz");

        Assert.Equal(waves.SelectMany(wave => wave).Select(sample => 0.5 * sample + 1), Points("out.laz")["Amplitude"]);
        Points("out.laz")["Z"].MustBeNear([10.3, 10, 9.7, 9.4, 10.3, 10, 9.7, 9.4], 1e-9);
        Assert.Equal([0, 0, 0, 0, 1, 1, 1, 1], Points("out.laz")["X"]);
    }

    [Fact]
    public void Missing_waveforms_are_named()
    {
        WaveformFiles.Write(PathOf("a.laz"), "wdp", 8, [[1, 2, 3]]);
        Save("plain.laz", Clouds.Thicket(5, 5));
        File.WriteAllBytes(PathOf("a.wdp"), new byte[61]);

        Fails("interpret-waveform --input ~/a.laz --output ~/x.laz", "a.wdp is damaged");
        File.Delete(PathOf("a.wdp"));
        Fails("interpret-waveform --input ~/a.laz --output ~/x.laz", "a.wdp", "missing");
        Fails("interpret-waveform --input ~/plain.laz --output ~/x.laz", "no waveforms");
    }

    [Fact]
    public void Channels_follow_the_order_of_the_inputs_and_lose_nothing()
    {
        Save("z.laz", [new Point(1, 1, 1) { Others = [("ScanAngleRank", -12)] }]);
        Save("a.laz", [new Point(2.005, 2.005, 2.005)], new PointFileStyle(Format: 3, Offset: 0.005));
        Save("other.laz", [new Point(1, 1, 1)], new PointFileStyle(Epsg: 32633));

        Run("merge-multispectral --input ~/z.laz --input2 ~/a.laz --output ~/out.laz");
        Outcome again = Run("merge-multispectral --input ~/z.laz --input2 ~/out.laz --output ~/again.laz");

        PointFile merged = Points("out.laz");
        Assert.Equal((4, 7), (merged.Header.Version, merged.Header.Layout.Format));
        Assert.Equal(
            [[1, 2], [1, 2.005], [-12, 0]],
            ((string[])["ScannerChannel", "X", "ScanAngle"]).Select(name => merged[name]));
        Assert.Equal([0, 1, 2], Points("again.laz")["ScannerChannel"]);
        Assert.Contains("0 for some points", again.Errors, StringComparison.Ordinal);
        Fails(
            "merge-multispectral --input ~/z.laz --input2 ~/other.laz --output ~/x.laz",
            "different coordinate systems");
    }

    private static Point Aircraft(double time) => new(300, 10 * (time - 1000), 500);

    /// <summary>Two returns of each pulse, which sweeps from side to side.</summary>
    private static IEnumerable<Point> Flight() => Enumerable.Range(0, 2000).SelectMany(pulse =>
    {
        (double time, int angle) = (1000 + pulse / 500.0, pulse % 41 - 20);
        double tangent = Math.Tan(double.DegreesToRadians(angle));
        Point At(int rank, double z) =>
            new(Math.Round(300 + (500 - z) * tangent, 2), Math.Round(Aircraft(time).Y, 2), z)
            {
                Time = time,
                Return = rank,
                Returns = 2,
                Others = [("PointSourceID", 4), ("ScanAngleRank", angle)],
            };
        return new[] { At(1, 30), At(2, 0) };
    });
}
