namespace LidarGisBridge.Tests.Algorithms;

/// <summary>The recommended ground filter, on land whose true ground is known.</summary>
public class GroundTests : Workspace
{
    private const int Ground = 2;
    private const double Foot = 0.3048;

    [Fact]
    public void Shrubs_are_shed_on_a_steep_slope_where_few_pulses_reach_the_ground()
    {
        static double Land(double x, double y) => 0.6 * x + Clouds.Hills(x, y);

        Point[] result = Classify(Overgrown(80, Land));

        Point[] found = [.. result.Where(point => point.Class == Ground)];
        Assert.InRange(found.Average(point => Math.Abs(point.Z - Land(point.X, point.Y))), 0, 0.05);
        Assert.InRange(ShareOfGround(result.Where(point => point.Z < Land(point.X, point.Y) + 0.01)), 0.95, 1);
    }

    [Fact]
    public void A_wooded_ridge_keeps_its_crest()
    {
        static double Land(double x, double y) => 0.1 * y - 0.8 * double.Hypot(x - 40, 3);

        Point[] result = Classify(Overgrown(80, Land));

        Assert.InRange(
            ShareOfGround(result.Where(point => point.X is > 34 and < 46 && point.Z < Land(point.X, point.Y) + 0.01)),
            0.8,
            1);
    }

    [Fact]
    public void Wooded_land_that_steepens_towards_a_corner_of_the_survey_is_followed_up_to_it()
    {
        static double Land(double x, double y) => 0.005 * (x * x + y * y);

        Point[] result = Classify(Overgrown(80, Land));

        Assert.InRange(
            ShareOfGround(result.Where(point => point.X + point.Y > 140 && point.Z < Land(point.X, point.Y) + 0.01)),
            0.9,
            1);
    }

    [Fact]
    public void A_house_and_a_hall_go_and_a_quarry_and_a_cliff_stay()
    {
        static double Roof(double x, double y) => (x, y) switch
        {
            ( > 10 and < 90, > 20 and < 120) => 6,
            ( > 110 and < 120, > 110 and < 125) => 6 - 0.6 * Math.Abs(x - 115),
            _ => 0,
        };
        static double Land(double x, double y) =>
            (x > 190 ? 20 : 0) - Math.Clamp(30 - double.Hypot(x - 140, y - 55), 0, 15);

        Point[] result = Classify(Clouds.Scatter(70_000, 280, 140, (x, y) => Land(x, y) + Roof(x, y)));

        Assert.Equal(0, ShareOfGround(result.Where(point => Roof(point.X, point.Y) > 0)));
        Assert.InRange(ShareOfGround(result.Where(point => Roof(point.X, point.Y) == 0)), 0.99, 1);
    }

    [Fact]
    public void A_wider_hall_needs_max_building()
    {
        static bool IsRoof(double x, double y) => x is > 15 and < 165 && y is > 15 and < 165;
        Point[] cloud = Clouds.Scatter(40_000, 180, 180, (x, y) => IsRoof(x, y) ? 8 : 0);

        Assert.InRange(ShareOfGround(Classify(cloud).Where(point => point.Z > 0)), 0.5, 1);
        Assert.Equal(0, ShareOfGround(Classify(cloud, "--max-building 150").Where(point => point.Z > 0)));
        Refuses("classify-ground --input ~/in.laz --max-building 301 --output ~/x.laz", "max_building", "at most 300");
    }

    [Fact]
    public void Low_noise_on_a_slope_is_not_ground_and_leaves_no_hole()
    {
        static Point Below(double x, double y, double depth) => new(x, y, 0.5 * x - depth);
        Point[] noise = [Below(20, 20, 2), Below(40, 15, 30), Below(30, 45, 4), Below(31, 45, 4), Below(30, 46, 4.2)];

        Point[] result = Classify([.. noise, .. Clouds.Scatter(15_000, 60, 60, (x, _) => 0.5 * x)]);

        Assert.Equal(0, ShareOfGround(result.Take(noise.Length)));
        Assert.Equal(1, ShareOfGround(result.Skip(noise.Length).Where(
            point => noise.Any(echo => echo.SquaredDistanceTo(point.X, point.Y) < 100))));
    }

    [Fact]
    public void Chunks_and_the_order_of_the_points_hardly_matter()
    {
        Point[] cloud = Overgrown(170, Clouds.Hills, density: 3);

        Point[] whole = Classify(cloud);
        Point[] chunked = Classify(cloud, "--chunk-size 85");
        Point[] reversed = Classify([.. Enumerable.Reverse(cloud)]);

        Assert.InRange(whole.Zip(chunked).Count(pair => pair.First.Class != pair.Second.Class), 0, 10);
        Assert.Equal(whole.Select(point => point.Class), Enumerable.Reverse(reversed).Select(point => point.Class));
    }

    [Fact]
    public void A_survey_in_feet_gets_the_classes_of_one_in_metres()
    {
        Point[] cloud = Overgrown(60, Clouds.Hills);
        Save("feet.laz", cloud.Select(point => new Point(point.X / Foot, point.Y / Foot, point.Z / Foot)));

        Run("assign-crs --input ~/feet.laz --crs EPSG:2994 --output ~/oregon.laz");
        Run("classify-ground --input ~/oregon.laz --output ~/feet_out.laz");

        int different = Classify(cloud).Zip(Points("feet_out.laz").All)
            .Count(pair => pair.First.Class != pair.Second.Class);
        Assert.InRange(different, 0, 0.002 * cloud.Length);
    }

    private static double ShareOfGround(IEnumerable<Point> points) =>
        points.Average(point => point.Class == Ground ? 1 : 0);

    /// <summary>One pulse in twelve reaches the ground, two end in shrubs, and the rest in crowns.</summary>
    private static Point[] Overgrown(double side, Func<double, double, double> land, double density = 8)
    {
        var random = new Random(7);
        return [.. Clouds.Scatter((int)(density * side * side), side, side, land).Select((point, index) => point with
        {
            Z = Math.Round(
                point.Z + (index % 12) switch { 0 => 0, < 3 => 0.5 + 2 * random.NextDouble(), _ => random.Next(5, 50) },
                2),
        })];
    }

    private Point[] Classify(Point[] cloud, string options = "")
    {
        Save("in.laz", cloud);
        Run($"classify-ground --input ~/in.laz {options} --output ~/out.laz");
        return Points("out.laz").All;
    }
}
