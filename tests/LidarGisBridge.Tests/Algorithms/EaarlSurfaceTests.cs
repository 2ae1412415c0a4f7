using System.Text;
using System.Text.Json.Nodes;
using CsCheck;
using LidarGisBridge.Algorithms.Eaarl.Surface;
using LidarGisBridge.PointClouds.Crs;

namespace LidarGisBridge.Tests.Algorithms;

public class EaarlSurfaceTests : Workspace
{
    private const string Surface = "eaarl-first-surface --input ~/flight.idx --ins ~/ins.csv --ops ~/ops.json";
    private const string Filter = "--rcf-width 2 --rcf-cell-size 4";

    /// <summary>
    /// One pulse of 2002 ns, or 300.009 m. With the mirror at rest it points 0.4 degrees ahead.
    /// </summary>
    private static readonly MadeUpFlight OneShot = new(1, PulsesPerRaster: 1);

    private static readonly string[] Ties = ["high", "low", "mid"];

    [Fact]
    public void A_flight_over_a_plain_gives_an_ordinary_cloud_of_that_plain()
    {
        Fly(new MadeUpFlight(40));

        Outcome outcome = Run($"{Surface} --output ~/a.laz");
        Run("rasterize-canopy --input ~/a.laz --res 10 --output ~/a.tif");

        PointFile cloud = Points("a.laz");
        Assert.Equal((4, 6, 0.001), (cloud.Header.Version, cloud.Header.Layout.Format, cloud.Header.X.Scale));
        Assert.Equal((32616, 17), (new DeclaredCrs(cloud.Header).Epsg, cloud.Header.GlobalEncoding));
        Assert.Equal(40 * 119 * 3, cloud.Header.PointCount);
        Assert.All(
            cloud.All, point => Assert.True(point is { Z: > -0.08 and < 0.08, Intensity: 109, Return: 1, Returns: 1 }));
        Assert.Equal((40, 119), (cloud["raster_number"][^1], cloud["pulse_number"][^1]));
        Assert.Equal([0, 1, 2, 0], cloud["ScannerChannel"][..4]);
        Assert.Equal(1_182_958_801.9736 - 315_964_800 + 14 - 1e9, cloud["gpstime"][^1], 1e-6);
        Assert.Contains("time correction is -14 s", outcome.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("warning", outcome.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{}", "0,0,0", 0, 2.094, -0.002)]
    [InlineData("{}", "0,0,90", 2.094, 0, -0.002)]
    [InlineData("{}", "0,-0.4,0", 0, 0, -0.009)]
    [InlineData("{}", "90,0,0", -300.002, 2.094, 300)]
    [InlineData("{}", "90,90,90", 0, 300.002, 302.094)]
    [InlineData("{'roll_bias': 90, 'pitch_bias': 90, 'yaw_bias': -90}", "0,0,0", 0, 300.002, 302.094)]
    [InlineData("{'dmars_invert': 1}", "-90,-90,270", 0, 300.002, 302.094)]
    [InlineData("{'x_offset': 1, 'y_offset': 2, 'z_offset': 3}", "0,0,90", 4.094, -1, 2.998)]
    [InlineData("{'range_biasM': 1, 'chn1_range_bias': 20}", "0,-0.4,0", 0, 0, -2.006)]
    [InlineData("{'tx_clean': 5}", "0,-0.4,0", 0, 0, -0.047)]
    [InlineData("{'scan_bias': 2000}", "0,0,0", 0, 213.614, 510.652)]
    [InlineData("{'scan_bias': 1000, 'delta_ht': 9, 'chn1_dx': 9}", "0,0,0", 0, 2.094, -0.002)]
    [InlineData("{'delta_ht': 300, 'chn1_dy': -2.0944}", "0,0,0", 0, 0, -0.009)]
    [InlineData("{'delta_ht': 0, 'chn1_dx': 9, 'chn1_dy': 9}", "0,0,0", 0, 2.094, -0.002)]
    public void Attitude_and_calibration_move_a_point_as_geometry_says(
        string ops, string attitude, double east, double north, double height)
    {
        Fly(OneShot);
        ChangeOps(ops);
        EditTrajectory(",0,0,0", $",{attitude}");

        Run($"{Surface} --output ~/a.las");

        Point point = Points("a.las").All[0];
        Assert.Equal(500_000 + east, point.X, 0.0015);
        Assert.Equal(1000 + north, point.Y, 0.0015);
        Assert.Equal(height, point.Z, 0.0015);
    }

    [Fact]
    public void A_larger_time_correction_moves_points_back_along_the_track_and_past_its_end()
    {
        Fly(new MadeUpFlight(20, PulsesPerRaster: 1));

        Outcome outcome = Run($"{Surface} --time-correction -12.525 --select-channel true --output ~/a.las");

        Assert.Equal(11, Points("a.las")["raster_number"][0]);
        Assert.Equal(1000 + 2.094 + 50 * (0.5 - 1.475), Points("a.las")["Y"][0], 0.0015);
        Assert.Contains("warning: 10 pulses lie outside", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_zone_and_hemisphere_are_those_of_the_first_point_unless_a_zone_is_given()
    {
        Fly(OneShot with { Northing = _ => -1000 });

        Run($"{Surface} --output ~/a.laz");
        Run($"{Surface} --zone 17 --output ~/b.copc.laz");

        Assert.Equal(32716, new DeclaredCrs(Points("a.laz").Header).Epsg);
        Assert.Equal(9_999_000 + 2.094, Points("a.laz")["Y"][0], 0.0015);
        Assert.Equal(32717, new DeclaredCrs(Points("b.copc.laz").Header).Epsg);
        Assert.InRange(Points("b.copc.laz")["X"][0], -169_000, -168_000);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("latin1")]
    public void An_ops_file_is_read_however_it_was_saved(string encoding)
    {
        const string Text = """
            {
              "Note": "étalonné à 20 °C", "history": [1, 2], // edited
              "X_OFFSET": 0, "y_offset": 0, "Z_Offset": "1,5", "roll_bias": 0, "pitch_bias": 0, "yaw_bias": 0,
              "scan_bias": 0, "range_biasm": 0, "dmars_invert": false,
              "chn1_range_bias": 0, "chn2_range_bias": 0, "chn3_range_bias": 0,
            }
            """;
        Fly(OneShot);
        File.WriteAllText(PathOf("ops.json"), Text.ReplaceLineEndings("\r\n"), Encoding.GetEncoding(encoding));

        Run($"{Surface} --output ~/a.las");

        Assert.Equal(1.498, Points("a.las")["Z"][0], 0.0015);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--rcf-width 2 --rcf-cell-size 30")]
    public void An_area_gives_the_points_of_the_whole_flight_in_it_without_opening_distant_files(string filter)
    {
        Fly(new MadeUpFlight(300, PulsesPerRaster: 30)
        {
            RastersPerFile = 100,
            Noise = 40,
            Northing = seconds => 1000 + 200 * seconds,
        });
        Run($"{Surface} {filter} --output ~/whole.las");
        Save("part001.tld", "not to be read");
        Save("part003.tld", "not to be read");

        Outcome byExtent = Run($"{Surface} {filter} --extent 499950,2460,500200,2540 --output ~/a.las");
        Outcome byArea = Run($"{Surface} {filter} --area ~/{SaveArea()} --output ~/b.las");

        Point[] inside = [.. Points("whole.las").All.Where(point => point is { X: >= 499_950, Y: >= 2460 and < 2540 })];
        Assert.Equal(inside, Points("a.las").All);
        Assert.Equal(inside.Where(point => point.X >= 500_000), Points("b.las").All);
        Assert.DoesNotContain("warning", byExtent.Errors + byArea.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void An_area_warns_when_the_beam_reaches_farther_than_was_assumed()
    {
        Fly(OneShot);
        ChangeOps("{'scan_bias': 900, 'range_biasM': -500}");

        Outcome outcome = Run($"{Surface} --extent 490000,0,510000,9000 --output ~/a.las");

        Assert.Contains("warning: 3 points lie farther", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_gap_in_the_trajectory_is_bridged_with_a_warning()
    {
        Fly(OneShot);
        Save("ins.csv", "lon,lat,alt,sod,roll,pitch,heading\n-87,0,290,315609,0,0,359\n-87,0,310,315619,0,0,1\n");

        Outcome outcome = Run($"{Surface} --output ~/a.las");

        Assert.Equal((500_000, 2.094, -0.002), Points("a.las").All.Select(at => (at.X, at.Y, at.Z)).First());
        Assert.Contains("warning: 1 pulses lie in gaps", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void The_winning_window_is_the_one_that_brute_force_finds() =>
        Gen.Select(Gen.Int[0, 12].Array[1, 14], Gen.Int[1, 4], Gen.Int[0, 4], Gen.Int[0, 2])
            .Check(2000, example =>
            {
                double[] heights = [.. example.Item1.Order().Select(height => (double)height)];
                var rule = new ConsensusRule(example.Item2, 1, example.Item3, Ties[example.Item4]);

                Assert.Equal(Winners(heights, rule), heights[rule.Winners(heights, [])]);
            });

    [Fact]
    public void The_filter_joins_the_flight_lines_over_a_cell_whatever_the_threads()
    {
        Fly(new MadeUpFlight(600) { Noise = 40, Northing = seconds => 1000 + 300 * Math.Sin(seconds / 3) });
        ChangeOps("{'chn2_range_bias': 3, 'chn3_range_bias': 7}");

        Run($"{Surface} --output ~/all.las");
        Run($"{Surface} {Filter} --threads 1 --memory 16M --output ~/a.las");
        Run($"{Surface} {Filter} --threads 4 --output ~/b.las");

        Assert.True(File.ReadAllBytes(PathOf("a.las")).SequenceEqual(File.ReadAllBytes(PathOf("b.las"))));
        HashSet<Point> kept = [.. Points("a.las").All];
        Point[][] cells = CellsUnaffectedByRounding(Points("all.las").All);
        Assert.InRange(cells.Count(cell => cell[^1].Time - cell[0].Time > 5), 2000, int.MaxValue);
        Assert.All(cells, cell => Assert.Equal(
            Winners([.. cell.Select(point => point.Z).Order()], new ConsensusRule(2, 4, 3, "high")),
            cell.Where(kept.Contains).Select(point => point.Z).Order()));
    }

    [Theory]
    [InlineData("--date 2007-06-28", "{}", "from 2007-06-27 15:40:00.0 to", "ins.csv from 2007-06-28 15:39:59.0")]
    [InlineData("--time-correction -12.5", "{}", "No pulse lies within", "ins.csv from 2007-06-27 15:40:00.5")]
    [InlineData(Filter + " --rcf-min-winners 4", "{}", "rejects all 3 points", "rcf_min_winners")]
    [InlineData("--limit 2", "{}", "None of the 1 pulses", "centroid")]
    [InlineData("--extent 0,0,10,10", "{}", "does not touch the flight", "EPSG:32616")]
    [InlineData("--extent 500100,900,500200,1100", "{}", "no points in the area", "another")]
    [InlineData("", "{'scan_bias': null}", "ops.json has no scan_bias", "add it")]
    [InlineData("", "{'chn3_range_bias': null}", "ops.json has no chn3_range_bias", "add it")]
    [InlineData("", "{'roll_bias': 'level'}", "roll_bias in", "a number")]
    [InlineData("", "{'ROLL_BIAS': 1}", "roll_bias in", "once")]
    [InlineData("", "{'dmars_invert': 2}", "dmars_invert in", "0 to 1")]
    public void A_call_that_cannot_give_points_says_why(string options, string ops, string cause, string advice)
    {
        Fly(OneShot);
        ChangeOps(ops);

        Fails($"{Surface} {options} --output ~/a.laz", cause, advice);
    }

    [Theory]
    [InlineData("--date 06/07/2007", "date must be", "2007-06-27")]
    [InlineData("--rcf-width 2", "rcf_cell_size", "both")]
    public void A_wrong_call_says_why(string options, string cause, string advice)
    {
        Fly(OneShot);

        Refuses($"{Surface} {options} --output ~/a.laz", cause, advice);
    }

    private static double[] Winners(double[] heights, ConsensusRule rule)
    {
        double[][] windows =
            [.. heights.Distinct().Select(low => heights.Where(z => z >= low && z < low + rule.Width).ToArray())];
        double[][] tied = [.. windows.Where(window => window.Length == windows.Max(other => other.Length))];
        double[] winner = tied[rule.Tie == "low" ? 0 : rule.Tie == "high" ? tied.Length - 1 : tied.Length / 2];
        return winner.Length >= rule.LeastWinners ? winner : [];
    }

    /// <summary>The filter sees unrounded coordinates, so a millimetre must decide nothing in a cell to test.</summary>
    private static Point[][] CellsUnaffectedByRounding(Point[] points)
    {
        static (double, double) CellOf(Point point, double shift) =>
            (Math.Floor((point.X + shift) / 4), Math.Floor((point.Y + shift) / 4));

        HashSet<(double, double)> doubtful = [.. points
            .Where(point => CellOf(point, -0.0006) != CellOf(point, 0.0006))
            .SelectMany(point => (IEnumerable<(double, double)>)[CellOf(point, -0.0006), CellOf(point, 0.0006)])];
        return [.. points.GroupBy(point => CellOf(point, 0))
            .Where(cell => !doubtful.Contains(cell.Key))
            .Select(cell => cell.ToArray())
            .Where(cell => !cell.Any(low => cell.Any(high => Math.Abs(high.Z - low.Z - 2) < 0.0015)))];
    }

    private void Fly(MadeUpFlight flight)
    {
        flight.Save(Folder);
        Run("eaarl-index --input ~/ --output ~/flight.idx");
    }

    private void ChangeOps(string changes)
    {
        JsonObject ops = MadeUpFlight.Ops();
        foreach ((string key, JsonNode? value) in JsonNode.Parse(changes.Replace('\'', '"'))!.AsObject())
        {
            ops[key] = value?.DeepClone();
        }

        Save("ops.json", ops.ToJsonString());
    }

    private void EditTrajectory(string before, string after) =>
        Save("ins.csv", File.ReadAllText(PathOf("ins.csv")).Replace(before, after, StringComparison.Ordinal));

    /// <summary>In degrees: east of the track, from 2460 m to 2540 m north of the equator.</summary>
    private string SaveArea()
    {
        Save("area.geojson", """
            {"type": "Polygon", "coordinates": [[[-87.000000001, 0.0222564], [-86.99, 0.0222564],
                [-86.99, 0.0229802], [-87.000000001, 0.0229802], [-87.000000001, 0.0222564]]]}
            """);
        return "area.geojson";
    }
}
