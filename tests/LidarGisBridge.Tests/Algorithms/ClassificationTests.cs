namespace LidarGisBridge.Tests.Algorithms;

public class ClassificationTests : Workspace
{
    public static TheoryData<string> GroundFilters => ["", "-smrf", "-pmf --dh0 0.3 --s 0.3", "-csf", "-mcc", "-ptd"];

    [Theory]
    [MemberData(nameof(GroundFilters))]
    public void Ground_under_trees_is_found_and_only_class_2_is_rewritten(string filter)
    {
        // The vendor's classes are all wrong: ground is 5, and every other point of the crowns is 2.
        Point[] cloud = SaveTiles("tiles", Clouds.Scatter(9000, 60, 60, Clouds.Hills).Select((point, index) =>
            index % 3 == 0 && Clouds.ConeHeight(point.X, point.Y) is > 6 and var height
                ? point with { Z = Math.Round(point.Z + height, 2), Class = index % 2 == 0 ? 2 : 6 }
                : point with { Class = 5 }), 30);

        Outcome outcome = Run($"classify-ground{filter} --input ~/tiles --chunk-size 35 --output ~/out.laz");

        Point[] result = Points("out.laz").All;
        int found = result.Count(point => point.Class == 2);
        Assert.Equal(cloud.Select(point => point with { Class = 0 }), result.Select(point => point with { Class = 0 }));
        Assert.All(
            cloud.Zip(result).Where(pair => pair.First.Class != 5),
            pair => Assert.Equal(pair.First.Class == 2 ? 1 : 6, pair.Second.Class));
        Assert.InRange(found, 0.9 * cloud.Count(point => point.Class == 5), cloud.Length);
        Assert.Contains($"{found:N0} of 9,000 points", outcome.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(GroundFilters))]
    public void One_point_a_line_or_a_heap_in_one_place_is_no_trouble(string filter)
    {
        Save("plots/one.laz", [new Point(3, 3, -50)]);
        Save("plots/line.laz", Enumerable.Range(0, 20).Select(index => new Point(index, 0, -50)));
        Save("plots/heap.laz", Enumerable.Range(0, 20).Select(index => new Point(3, 3, -50 + 10 * index)));

        Run($"classify-ground{filter} --input ~/plots --independent-files --output ~/out");

        Assert.Equal([2], Points("out/one.laz")["Classification"]);
        Assert.All(Points("out/line.laz")["Classification"], code => Assert.Equal(2, code));
        Assert.Equal([2, .. Enumerable.Repeat(1.0, 19)], Points("out/heap.laz")["Classification"]);
    }

    [Fact]
    public void Only_last_returns_are_candidates_unless_there_are_none()
    {
        Point[] level = Clouds.Scatter(400, 20, 20, (_, _) => 5);
        Save("mixed.laz", level.Select((point, index) => point with { Returns = 1 + index % 2 }));
        Save("firsts.laz", level.Select(point => point with { Returns = 2 }));

        Run("classify-ground-smrf --input ~/mixed.laz --output ~/a.laz");
        Outcome outcome = Run("classify-ground-smrf --input ~/firsts.laz --output ~/b.laz");

        Assert.Equal(level.Select((_, index) => 2.0 - index % 2), Points("a.laz")["Classification"]);
        Assert.All(Points("b.laz")["Classification"], code => Assert.Equal(2, code));
        Assert.Contains("No point is a last return", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Pmf_agrees_with_brute_force_below_the_datum()
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(1200, 30)
            .Select(point => point with { Z = Math.Round(point.Z / 10 - 20 + point.X / 4, 2) }), 15);
        Dictionary<Point, double> openings = cloud.ToDictionary(point => point, point => point.Z);
        foreach ((double window, double threshold) in ((double, double)[])[(2, 1.505), (5, 0.405), (9, 0.205)])
        {
            IEnumerable<Point> Near(Point center) => openings.Keys.Where(
                other => Math.Max(Math.Abs(other.X - center.X), Math.Abs(other.Y - center.Y)) <= window / 2 + 1e-8);
            Dictionary<Point, double> erosions = openings.Keys.ToDictionary(
                point => point, point => Near(point).Min(other => other.Z));
            openings = openings.Keys.Select(point => (Point: point, Opening: Near(point).Max(other => erosions[other])))
                .Where(each => openings[each.Point] - each.Opening < threshold).ToDictionary();
        }

        Run("classify-ground-pmf --input ~/tiles --ws 2,5,9 --th 1.505,0.405,0.205 --chunk-size 8 --output ~/out.laz");

        Assert.InRange(openings.Count, 100, 1000);
        Assert.Equal(cloud.Select(point => openings.ContainsKey(point) ? 2.0 : 1), Points("out.laz")["Classification"]);
    }

    [Fact]
    public void Smrf_takes_off_a_large_roof_and_keeps_a_quarry_and_a_cliff()
    {
        static bool IsRoof(double x, double y) => x is > 10 and < 40 && y is > 20 and < 90;
        static double Land(double x, double y) =>
            (x > 150 ? 20 : 0) - Math.Clamp(30 - double.Hypot(x - 95, y - 55), 0, 15);
        Point[] cloud = [.. Clouds.Scatter(50_000, 220, 110, (x, y) => Land(x, y) + (IsRoof(x, y) ? 6 : 0)), new Point(
            60, 10, -30)];
        Save("a.laz", cloud);

        Run("classify-ground-smrf --input ~/a.laz --output ~/out.laz");

        ILookup<bool, Point> byRoof = Points("out.laz").All
            .ToLookup(point => IsRoof(point.X, point.Y) || point.Z == -30);
        Assert.DoesNotContain(byRoof[true], point => point.Class == 2);
        Assert.InRange(byRoof[false].Average(point => point.Class == 2 ? 1 : 0), 0.98, 1);
    }

    [Fact]
    public void Slope_smooth_pins_a_stiff_cloth_to_a_steep_hill()
    {
        Save("a.laz", Clouds.Scatter(40_000, 60, 60, (x, y) => Math.Max(0, 10 - 0.4 * double.Hypot(x - 30, y - 30))));
        double ShareFound(string options)
        {
            Run($"classify-ground-csf --input ~/a.laz --rigidness 3 --time-step 0.3 {options} --output ~/out.laz");
            return Points("out.laz")["Classification"].Average() - 1;
        }

        Assert.InRange(ShareFound(""), 0.3, 0.9);
        Assert.InRange(ShareFound("--slope-smooth"), 0.995, 1);
    }

    [Fact]
    public void The_spike_test_rejects_low_noise_that_ptd_started_from()
    {
        Point[] ground = Clouds.Scatter(6000, 60, 60, (_, _) => 10);
        Save("a.laz", [.. ground, new Point(22, 22, 8.8), new Point(43, 37, 8.8)]);

        Run("classify-ground-ptd --input ~/a.laz --output ~/out.laz");

        double[] classes = Points("out.laz")["Classification"];
        Assert.Equal([1, 1], classes[^2..]);
        Assert.InRange(classes.Count(2.0), 0.85 * ground.Length, ground.Length);
    }

    [Theory]
    [InlineData("--m 2", false)]
    [InlineData("--m 0.9 --quantile", true)]
    public void Sor_agrees_with_brute_force_with_one_limit_for_all_tiles(string options, bool isQuantile)
    {
        Point[] cloud = SaveTiles("tiles", WithNoise(), 20);
        double[] scores =
            [.. cloud.Select(point => cloud.Select(point.SquaredDistanceTo).Order().Take(6).Sum(Math.Sqrt) / 5)];
        double mean = scores.Average();
        double limit = isQuantile
            ? scores.Order().ElementAt((int)(0.9 * (scores.Length - 1)))
            : mean + 2 * Math.Sqrt(scores.Sum(score => Math.Pow(score - mean, 2)) / (scores.Length - 1));

        Run($"classify-noise-sor --input ~/tiles --k 6 {options} --chunk-size 13 --output ~/out.laz");
        Run($"classify-noise-sor --input ~/tiles --k 6 {options} --extent 0,0,15,15 --output ~/part.laz");

        Assert.Equal(Marked(cloud, scores.Select(score => score > limit + 1e-9)), Points("out.laz")["Classification"]);
        Assert.Equal(Points("out.laz").All.Where(point => point is { X: < 15, Y: < 15 }), Points("part.laz").All);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--filter \"-drop_x_below 0\"")]
    public void Ivf_agrees_with_brute_force_on_one_grid_for_all_tiles(string options)
    {
        Point[] cloud = SaveTiles("tiles", WithNoise(), 20);
        Func<Point, double>[] axes = [point => point.X, point => point.Y, point => point.Z];
        int[][] voxels = [.. axes.Select(axis => cloud.Min(axis)).Zip(
            axes,
            (least, axis) => cloud.Select(point => (int)Math.Round(100 * (axis(point) - least)) / 200).ToArray())];
        int Around(int point) => Enumerable.Range(0, cloud.Length)
            .Count(other => voxels.All(axis => Math.Abs(axis[other] - axis[point]) <= 1)) - 1;

        Run($"classify-noise-ivf --input ~/tiles --res 2 --n 9 --chunk-size 13 {options} --output ~/out.laz");

        Assert.Equal(
            Marked(cloud, cloud.Select((_, point) => Around(point) <= 9)), Points("out.laz")["Classification"]);
    }

    [Theory]
    [InlineData("", "9999")]
    [InlineData("--where Z>1", "1919")]
    [InlineData("--roi ~/ring.gpkg", "9911")]
    [InlineData("--roi ~/ring.gpkg --inverse-roi --where Z>1", "1119")]
    public void Poi_needs_both_the_condition_and_the_region(string options, string classes)
    {
        Save("a.laz", [new Point(1, 1, 0), new Point(0, 5, 2), new Point(5, 5, 0), new Point(10, 5, 2)]);
        SaveLayer("ring.gpkg", ("POLYGON((0 0, 10 0, 10 10, 0 10, 0 0), (4 4, 6 4, 6 6, 4 6, 4 4))", 1));

        Run($"classify-poi --input ~/a.laz --class 9 {options} --output ~/out.laz");

        Assert.Equal(classes, string.Concat(Points("out.laz")["Classification"]));
        Refuses("classify-poi --input ~/a.laz --class 64 --output ~/x.laz", "31");
    }

    /// <summary>
    /// A bird whose neighbours lie far beyond any buffer, a low point, and ordinary points marked 7 and 18.
    /// </summary>
    private static IEnumerable<Point> WithNoise() => Clouds.Thicket(1500, 40)
        .Select((point, index) =>
            point with { Z = Math.Round(point.Z / 5, 2), Class = index % 100 == 0 ? 18 : index % 100 == 1 ? 7 : 1 })
        .Concat([new Point(19.5, 12, 60), new Point(30, 30, -9, Class: 2)]);

    private static IEnumerable<double> Marked(Point[] cloud, IEnumerable<bool> isNoise) =>
        cloud.Zip(isNoise, (point, found) => found ? 18.0 : point.Class == 18 ? 1 : point.Class);
}
