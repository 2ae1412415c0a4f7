using CsCheck;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Time and memory follow the points of a file, not the box around them.</summary>
public class UnevenInputTests : Workspace
{
    private static readonly Point[] Plot = Moved(Clouds.Forest(50, 50), 500_000, 5_200_000);
    private static readonly Point Stray = new(0, 0, 0);

    [Theory]
    [InlineData("classify-ground-smrf")]
    [InlineData("classify-ground-pmf")]
    [InlineData("classify-noise-sor --m 1e6")]
    public void Plots_far_apart_in_one_file_are_done_as_if_each_were_alone(string call)
    {
        Save("one.laz", Plot);
        Save("two.laz", [.. Plot, .. Moved(Plot, 90_000, 70_000)]);

        Run($"{call} --input ~/one.laz --output ~/one-out.laz");
        Run($"{call} --input ~/two.laz --output ~/two-out.laz");

        double[] alone = Points("one-out.laz")["Classification"];
        Assert.Equal([.. alone, .. alone], Points("two-out.laz")["Classification"]);
        Assert.DoesNotContain(",32,", Run("las-check --input ~/two.laz").Output, StringComparison.Ordinal);
    }

    [Fact]
    public void No_chunk_spans_the_void_to_a_stray_point()
    {
        Save("stray.laz", [.. Plot, Stray]);

        Run("catalog-chunks --input ~/stray.laz --output ~/chunks.gpkg");

        Assert.InRange(Layer("chunks.gpkg").Geometries.Sum(chunk => chunk.Area), 2400, 100_000);
    }

    [Fact]
    public void The_inventory_leaves_a_stray_out_and_las_check_finds_it()
    {
        Save("clean.laz", Plot);
        Save("stray.laz", [.. Plot, Stray]);

        Run("forest-inventory --input ~/clean.laz --output ~/clean");
        Outcome outcome = Run("forest-inventory --input ~/stray.laz --output ~/stray");

        Assert.Contains("1 stray points of stray.laz", outcome.Errors, StringComparison.Ordinal);
        Layer("stray/trees.gpkg").MustEqual(Layer("clean/trees.gpkg"));
        Raster("stray/canopy.tif").MustEqual(Raster("clean/canopy.tif"));
        Assert.Contains(",32,warning,1,", Run("las-check --input ~/stray.laz").Output, StringComparison.Ordinal);
    }

    [Fact]
    public void A_filter_that_drops_a_stray_shrinks_the_raster()
    {
        Save("clean.laz", Plot);
        Save("stray.laz", [.. Plot, Stray]);

        Run("rasterize-canopy --input ~/clean.laz --output ~/clean.tif");
        Run("rasterize-canopy --input ~/stray.laz --filter \"-drop_z_below 1\" --output ~/stray.tif");

        Raster("stray.tif").MustEqual(Raster("clean.tif"));
        Refuses("rasterize-canopy --input ~/stray.laz --output ~/all.tif", "too many", "stray");
    }

    [Fact]
    public void The_parts_of_a_file_hold_each_point_once() => Gen.Int[0, 10_000].Check(10, seed =>
    {
        var random = new Random(seed);
        Point[] points = [.. Enumerable.Range(0, 1 + random.Next(8)).SelectMany(_ =>
        {
            (double x, double y, double side) = (random.Next(-9000, 9000), random.Next(9000), random.Next(900));
            return Enumerable.Range(0, 1 + random.Next(3000))
                .Select(_ => new Point(x + Math.Round(side * random.NextDouble()), y + random.Next((int)side), 0));
        })];
        Save("in.las", points);
        var file = new CatalogFile(PointDataset.Open(new FileByteSource(PathOf("in.las")), default));

        file.Measure((count, body) => Parallel.For(0, count, body));

        Assert.Equal(points.Length, file.Parts.Sum(part => part.PointCount));
        Assert.All(file.Parts, part => Assert.Equal(part.PointCount, points.Count(each => Holds(part.Box, each))));
    });

    [Fact]
    public void A_dense_patch_has_the_run_plan_again_within_its_budget()
    {
        var random = new Random(1);
        Point[] patch = [.. Enumerable.Range(0, 700_000)
            .Select(_ => new Point(100 + 90 * random.NextDouble(), 100 + 90 * random.NextDouble(), random.Next(30)))];
        Save("in.las", [.. patch, new Point(0, 0, 0), new Point(2000, 2000, 0)]);
        const string Call = "pixel-metrics --input ~/in.las --res 5 --metrics z=median(Z)";

        this.CountChunksAndStop($"{Call} --memory 16M --output ~/small.tif");
        string[] plans = Directory.GetFiles(Folder, "plan-*", SearchOption.AllDirectories);
        Run($"{Call} --memory 16M --output ~/small.tif --resume");
        Run($"{Call} --output ~/large.tif");

        Assert.Equal(["plan-0", "plan-1"], plans.Select(Path.GetFileName).Order());
        Raster("small.tif").MustEqual(Raster("large.tif"));
    }

    [Fact]
    public void Rumple_in_strips_is_that_of_one_triangulation() => Gen.Int[0, 10_000].Check(30, seed =>
    {
        // Few places make for repeats, and for many points on one line or one circle.
        var random = new Random(seed);
        int side = 3 + random.Next(60);
        Register[] columns = [new(), new(), new()];
        Array.ForEach(columns, column =>
            Enumerable.Range(0, 500).Select(_ => (double)random.Next(side)).ToArray().CopyTo(column.Resize(500)));
        double Of(Rumple rumple)
        {
            rumple.Begin(columns);
            rumple.Add(columns);
            return rumple.End();
        }

        Assert.Equal(Of(new Rumple()), Of(new Rumple(pointsInStrip: 40)), 9);
    });

    private static bool Holds(Box box, Point point) => box.Contains(point.X, point.Y);

    private static Point[] Moved(IEnumerable<Point> points, double east, double north) =>
        [.. points.Select(point => point with { X = point.X + east, Y = point.Y + north })];
}
