namespace LidarGisBridge.Tests.Algorithms;

/// <summary>Tools that judge each point by those around it, against brute force and across tiles and chunks.</summary>
public class NeighbourToolTests : Workspace
{
    private const string InChunks = "--input ~/tiles --chunk-size 7 --output ~/out.laz";

    [Fact]
    public void Knn_distance_counts_the_point_itself()
    {
        Point[] cloud = SaveTiles("tiles", [.. Clouds.Thicket(600, 20), new(5, 5, 200), new(5, 5, 200)], 10);

        Run($"knn-distance --k 4 {InChunks}");

        Points("out.laz")["distance"].MustBeNear(
            cloud.Select(point => cloud.Select(point.SquaredDistanceTo).Order().Take(4).Sum(Math.Sqrt) / 3), 1e-9);
    }

    [Theory]
    [InlineData(2, 0, 18)]
    [InlineData(3, 4, 7)]
    public void Ipf_marks_points_with_few_others_in_their_sphere(double radius, int most, int code)
    {
        Point[] rim = [new(1, 1, 100), new(1, 1, 100 + radius)];
        Point[] cloud = SaveTiles(
            "tiles", [.. Clouds.Thicket(600, 20).Select(point => point with { Class = code }), .. rim], 10);

        Run($"classify-noise-ipf --r {radius} --n {most} --class {code} {InChunks}");

        double[] expected = [.. cloud.Select(point =>
            cloud.Count(other => other.SquaredDistanceTo(point) <= radius * radius + 1e-9) - 1 <= most ? code : 1.0)];
        Assert.InRange(expected.Count(1.0), 100, 500);
        Assert.Equal(expected, Points("out.laz")["Classification"]);
    }

    [Theory]
    [InlineData(6, 1, 700)]
    [InlineData(18, 2, 300)]
    [InlineData(26, 3, 200)]
    public void Components_are_those_of_a_flood_fill(int connectivity, int mostAxes, int count)
    {
        // No point lies on the face of a voxel.
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(count, 30).Select(point =>
            new Point(Math.Floor(point.X) + 0.5, Math.Floor(point.Y) + 0.5, Math.Floor(point.Z) + 0.5)), 15);
        static double Steps(double first, double second) => Math.Abs(Math.Floor(first / 2) - Math.Floor(second / 2));
        bool Touch(Point first, Point second) =>
            new[] { Steps(first.X, second.X), Steps(first.Y, second.Y), Steps(first.Z, second.Z) } is var steps
            && steps.Max() <= 1 && steps.Sum() <= mostAxes;
        int[] labels = [.. Enumerable.Repeat(-1, cloud.Length)];
        void Flood(int point, int label)
        {
            labels[point] = label;
            foreach (int other in Enumerable.Range(0, cloud.Length).Where(other => labels[other] < 0))
            {
                if (Touch(cloud[point], cloud[other]))
                {
                    Flood(other, label);
                }
            }
        }

        for (int point = labels.IndexOf(-1); point >= 0; point = labels.IndexOf(-1))
        {
            Flood(point, point);
        }

        Run($"connected-components --res 2 --min-pts 3 --connectivity {connectivity} {InChunks}");

        double[] found = Points("out.laz")["clusterID"];
        int[] expected = [.. labels.Select(label => labels.Count(label) >= 3 ? label : -1)];
        Assert.Equal(expected.Select(label => label < 0), found.Select(number => number == 0));
        Assert.Equal(expected.Select(label => expected.IndexOf(label)), found.Select(number => found.IndexOf(number)));
        Assert.Equal(found.Distinct().Count() - 1, found.Max());
        Assert.InRange(found.Max(), 10, 200);
    }

    [Fact]
    public void A_poisson_sample_keeps_its_distance_and_leaves_no_room_in_any_chunks()
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Scatter(4000, 40, 40, (x, y) => x * y % 3), 20);

        Run($"decimate-points --method poisson --res 1.5 {InChunks}");
        Run("decimate-points --method poisson --res 1.5 --input ~/tiles --output ~/whole.laz");

        Point[] kept = Points("out.laz").All;
        Assert.All(kept, point => Assert.Single(kept, other => other.SquaredDistanceTo(point) < 2.25 - 1e-9));
        Assert.All(cloud, point => Assert.Contains(kept, other => other.SquaredDistanceTo(point) < 2.25));
        Assert.Equal(Points("whole.laz").All, kept);
    }

    [Theory]
    [InlineData("barycenter_per_voxel")]
    [InlineData("lowest_attribute_per_voxel")]
    [InlineData("highest_attribute_per_voxel --attribute Intensity")]
    public void Each_voxel_keeps_the_first_of_its_best_points(string method)
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(3000, 20), 10);
        Point BestOf(Point[] voxel)
        {
            var mean = new Point(
                voxel.Average(each => each.X), voxel.Average(each => each.Y), voxel.Average(each => each.Z));
            return voxel.MinBy(point => method[0] switch
            {
                'b' => Math.Round(point.SquaredDistanceTo(mean), 9),
                'l' => point.Z,
                _ => -point.Intensity,
            })!;
        }

        Run($"decimate-points --method {method} --res 4,2 {InChunks}");

        IEnumerable<Point> best = cloud
            .GroupBy(point => (Math.Floor(point.X / 4), Math.Floor(point.Y / 4), Math.Floor(point.Z / 2)))
            .Select(voxel => BestOf([.. voxel]));
        Assert.Equal(cloud.Intersect(best), Points("out.laz").All);
        Refuses(
            "decimate-points --method lowest_attribute_per_voxel --attribute Intensty --input ~/tiles --output ~/x.laz",
            "Intensity");
    }

    [Fact]
    public void Height_above_ground_keeps_z_and_every_point()
    {
        static double Plane(double x, double y) => 100 + x - 2 * y;
        Point[] ground = Clouds.Ground(800, 30, 30, Plane);
        Point[] plants = [.. Clouds.Scatter(200, 10, 10, (x, y) => Plane(x + 10, y + 10) + x)
            .Select(point => point with { X = Math.Round(point.X + 10, 2), Y = Math.Round(point.Y + 10, 2) })];
        Point[] cloud = SaveTiles("tiles", [.. ground, .. plants, new Point(90, 10, 0)], 15);

        Outcome outcome = Run($"height-above-ground --max-gap 30 {InChunks}");

        Assert.Equal(cloud, Points("out.laz").All);
        Points("out.laz")["hag"].MustBeNear(
            cloud.Select(point => point.X > 30 ? double.NaN : point.Z - Plane(point.X, point.Y)), 1e-6);
        Assert.Contains("have no hag", outcome.Errors, StringComparison.Ordinal);
    }
}
