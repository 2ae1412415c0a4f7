namespace LidarGisBridge.Tests.Algorithms;

public class MetricTests : Workspace
{
    private const string Metrics = "--metrics \"n=length(Z); zmean=mean(Z); first=Z[1]\"";

    private readonly Point[] cloud;

    public MetricTests() => cloud = SaveTiles("tiles", Clouds.Thicket(4000, 50).Where(point => point.Y > 0), 20);

    [Fact]
    public void The_standard_metrics_of_a_known_cloud()
    {
        Save("a.laz", Enumerable.Range(1, 5).Select(z =>
            new Point(z, z * z, z, z == 1 ? 2 : 1)
            {
                Intensity = 10 * z,
                Return = z == 5 ? 2 : 1,
                Time = Math.Min(z, 4),
            }));

        Run(
            "cloud-metrics --input ~/a.laz --metrics \"stdmetrics(th = c(2, 4)); stdmetrics_pulse; stdtreemetrics\" "
            + "--output ~/m.gpkg");

        LayerFile table = Layer("m.gpkg");
        (string, double)[] expected =
        [
            ("zmax", 5), ("zmean", 3), ("zsd", Math.Sqrt(2.5)), ("zskew", 0), ("zkurt", 1.7),
            ("zentropy", Math.Log(4) / Math.Log(5)),
            ("pzabovezmean", 40),
            ("pzabove2", 60),
            ("pzabove4", 20),
            ("zq5", 1.2),
            ("zq50", 3),
            ("zpcum1", 0),
            ("zpcum5", 50),
            ("itot", 150), ("ipground", 100 / 15.0), ("ipcumzq50", 40), ("p2th", 20), ("pground", 20),
            ("n", 5), ("area", 96),
            ("ppulse1return", 60), ("ppulse2return", 20), ("npoints", 5), ("convhull_area", 10),
        ];
        Assert.Equal(56 + 1 + 9 + 3, table.Fields.Length);
        Assert.All(expected, metric => Assert.Equal(metric.Item2, table[metric.Item1][0], 1e-9));
    }

    [Fact]
    public void Pixels_agree_with_brute_force_and_a_condition_keeps_the_extent()
    {
        Run(
            $"pixel-metrics --input ~/tiles --res 7 --start 3,-0.5 {Metrics} --where \"X < 30\" --chunk-size 16 "
            + "--output ~/m.tif");

        RasterFile raster = Raster("m.tif");
        ILookup<int, Point> cells = cloud.Where(point => point.X < 30)
            .ToLookup(point => raster.IndexOf(point.X + 1e-9, point.Y - 1e-9));
        Assert.Equal((-4, 8), (raster.Layout.West, raster.Layout.Width));
        Check(raster.Band, raster.Values.Select((_, cell) => cells[cell]));
    }

    [Fact]
    public void Echo_types_get_their_own_bands_and_empty_ones_are_missing()
    {
        Save(
            "a.laz",
            [new Point(1, 1, 9) { Returns = 3 }, new Point(1, 1, 5) { Return = 2, Returns = 3 }, new Point(1, 1, 2)]);
        Save("zeros.laz", [new Point(1, 1, 9) { Return = 0 }]);
        const string Options = "--metrics \"n=length(Z); s=sd(Z)\" --by-echo single,lastofmany,first --output ~/m.tif";

        Run($"pixel-metrics --input ~/a.laz {Options}");

        RasterFile raster = Raster("m.tif");
        Assert.Equal(
            ["n.first", "s.first", "n.lastofmany", "s.lastofmany", "n.single", "s.single"], raster.Layout.Bands);
        raster.Layout.Bands.Select(band => raster.Band(band)[0])
            .MustBeNear([2, Math.Sqrt(24.5), double.NaN, double.NaN, 1, double.NaN], 1e-6);
        Fails($"pixel-metrics --input ~/zeros.laz {Options}", "return numbers");
    }

    [Fact]
    public void Each_point_is_in_the_hexagon_with_the_nearest_centre()
    {
        Run($"hexagon-metrics --input ~/tiles --cell-area 90 {Metrics} --chunk-size 16 --output ~/m.gpkg");

        LayerFile layer = Layer("m.gpkg");
        Point[] centers = [.. layer.Geometries.Select(hexagon => new Point(hexagon.Centroid.X, hexagon.Centroid.Y, 0))];
        ILookup<Point, Point> members = cloud.ToLookup(
            point => centers.MinBy(center => point.SquaredDistanceTo(center.X - 1e-6, center.Y))!);
        Check(name => layer[name], centers.Select(center => members[center]));
        Assert.All(layer.Geometries, hexagon => Assert.Equal(90, hexagon.Area, 1e-6));
        Assert.Contains(
            centers,
            center => center.SquaredDistanceTo(cloud.Min(point => point.X), cloud.Min(point => point.Y)) < 1e-9);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Voxels_agree_with_brute_force(bool listsEmpty)
    {
        Run(
            $"voxel-metrics --input ~/tiles --res 4,3 {Metrics} --all-voxels {listsEmpty} --chunk-size 15 --output "
            + "~/m.csv");

        LayerFile table = Layer("m.csv");
        var members = cloud.ToLookup(point =>
            (4 * Math.Floor(point.X / 4) + 2, 4 * Math.Floor(point.Y / 4) + 2, 3 * Math.Floor(point.Z / 3 + 0.5)));
        Assert.Equal(listsEmpty ? 13 * 13 * 11 : members.Count, table.Count);
        Check(name => table[name], table["X"].Zip(table["Y"], table["Z"]).Select(center => members[center]));
    }

    [Fact]
    public void Every_plot_keeps_its_row_and_fields_overlapping_or_empty()
    {
        SaveLayer("plots.gpkg", ("POINT(21 19)", 7), ("POINT(900 900)", 3), ("POINT(18 22)", 5));
        SaveLayer(
            "stands.gpkg", ("MULTIPOLYGON(((0 0, 30 0, 30 9, 0 9, 0 0)), ((40 40, 45 40, 45 45, 40 45, 40 40)))", 1));

        Run($"plot-metrics --input ~/tiles --geometry ~/plots.gpkg --radius 6 {Metrics} --output ~/p.gpkg");
        Run($"polygon-metrics --input ~/tiles --geometry ~/stands.gpkg {Metrics} --output ~/s.gpkg");

        LayerFile plots = Layer("p.gpkg");
        Assert.Equal([7, 3, 5], plots["treeID"]);
        Check(
            name => plots[name],
            plots.Positions.Select(center => cloud.Where(point => point.SquaredDistanceTo(center.X, center.Y) <= 36)));
        Check(
            name => Layer("s.gpkg")[name],
            [cloud.Where(point => point is { X: < 30, Y: < 9 } or { X: >= 40 and < 45, Y: >= 40 and < 45 })]);
        Refuses($"plot-metrics --input ~/tiles --geometry ~/plots.gpkg {Metrics} --output ~/x.gpkg", "radius");
        Refuses(
            "polygon-metrics --input ~/tiles --geometry ~/stands.gpkg --metrics treeid=max(Z) --output ~/x.gpkg",
            "rename");
    }

    [Fact]
    public void A_group_too_large_for_memory_has_exact_quantiles_and_plots_read_only_their_blocks()
    {
        Point[] large = [.. Clouds.Thicket(1_300_000, 300).OrderBy(point => point.X)];
        double[] times = [.. large.Select(point => Math.Floor(point.Time * point.Z)).Order()];
        const string Items =
            "--metrics \"q=quantile(floor(gpstime * (Z + 1e-12)), 0.5); u=length(unique(X)); n=length(Z)\" --memory "
            + "16M";
        Save("large.las", large);
        Save("plot.csv", "X,Y\n5,100\n");
        Run("write-lax --input ~/large.las");

        string[] row = Run($"cloud-metrics --input ~/large.las {Items}").Output.Split('\n')[1].Split(',');
        Run($"pixel-metrics --input ~/large.las --res 1000 {Items} --output ~/m.tif");
        Outcome plot = Run(
            $"plot-metrics --input ~/large.las --geometry ~/plot.csv --radius 3 {Metrics} --output ~/p.csv");

        Assert.Equal([$"{(times[649_999] + times[650_000]) / 2}", "30000", "1300000"], row);
        Assert.Equal([1_300_000], Raster("m.tif").Band("n"));
        Assert.Matches("; [1-6]..,000 points decoded", plot.Errors);
    }

    [Theory]
    [InlineData("--k 6", 6, 1e9)]
    [InlineData("--r 3", 9999, 9)]
    [InlineData("--k 4 --r 2.5", 4, 6.25)]
    public void Neighbourhoods_agree_with_brute_force(string options, int count, double squaredRadius)
    {
        Point[] chosen = [.. cloud.Where(point => point.Intensity > 50)];

        Run($"point-metrics --input ~/tiles {options} {Metrics} --where Intensity>50 --chunk-size 13 --output ~/m.laz");

        Check(name => Points("m.laz")[name], cloud.Select(point => point.Intensity <= 50 ? [] : chosen
            .Where(other => other.SquaredDistanceTo(point) <= squaredRadius + 1e-8)
            .OrderBy(other => Math.Round(other.SquaredDistanceTo(point), 6)).Take(count)));
    }

    [Fact]
    public void Eigenvalues_and_vectors_of_a_tilted_grid()
    {
        Save("a.laz", Enumerable.Range(0, 9).Select(index => new Point(3 * (index % 3), index / 3, 4 * (index % 3))));

        Run("point-eigenvalues --input ~/a.laz --k 20 --metrics --coeffs --output ~/e.laz");
        Run("cloud-metrics --input ~/a.laz --metrics stdshapemetrics --output ~/s.gpkg");

        string[] names =
            ["eigen_largest", "eigen_medium", "eigen_smallest", "linearity", "coeff00", "coeff11", "coeff22"];
        names.Select(name => Math.Abs(Points("e.laz")[name][4])).MustBeNear([18.75, 0.75, 0, 0.96, 0.6, 1, 0.6], 1e-9);
        names[..4].Append("horizontality").Select(name => Layer("s.gpkg")[name][0])
            .MustBeNear([18.75, 0.75, 0, 0.96, 0.6], 1e-9);
    }

    [Fact]
    public void A_profile_counts_the_points_under_each_layer()
    {
        Save("a.laz", ((double[])[0, 2, 2.5, 3, 4.2]).Select(z => new Point(z, z, z)));

        Run("vertical-profile --input ~/a.laz --output ~/p.csv");

        Assert.Equal([2.5, 3.5, 4.5], Layer("p.csv")["z"]);
        Assert.Equal([0.5, 1, 0.8], Layer("p.csv")["gf"]);
        Layer("p.csv")["lad"].MustBeNear([-2 * Math.Log(0.5), 0, -2 * Math.Log(0.8)], 1e-9);
    }

    [Fact]
    public void The_rumple_index_is_the_same_by_every_route()
    {
        Save("slope.laz", Clouds.Scatter(500, 30, 30, (x, _) => x));
        Save("line.laz", Enumerable.Range(0, 9).Select(index => new Point(index, index, index % 2)));
        SaveRaster("ridge.tif", [[0, 1], [0, 1]]);
        double Rumple(string call) =>
            Run(call).Output.Split('\n')[1] is [_, ..] text ? Convert.ToDouble(text, null) : double.NaN;

        Assert.Equal(Math.Sqrt(2), Rumple("rumple-index --input ~/slope.laz --chunk-size 11"), 1e-9);
        Assert.Equal((1 + Math.Sqrt(2)) / 2, Rumple("rumple-index --input ~/ridge.tif"), 1e-9);
        Assert.Equal(double.NaN, Rumple("rumple-index --input ~/line.laz"));
        Assert.Equal(
            Rumple("cloud-metrics --input ~/tiles --metrics r=rumple_index(X,Y,Z)"),
            Rumple("rumple-index --input ~/tiles --chunk-size 13"),
            1e-9);
    }

    [Fact]
    public void Metrics_can_follow_a_step_that_needs_neighbours()
    {
        Save("a.laz", Clouds.Forest(40, 40));
        SaveLayer("plots.gpkg", ("POINT(21 19)", 1));
        Save("steps.json", """
            { "steps": [ { "algorithm": "normalize_height" },
              { "algorithm": "plot_metrics", "geometry": "plots.gpkg", "radius": 9, "metrics": "stdmetrics", "output":
              "p.gpkg" }, { "algorithm": "pixel_metrics", "metrics": "stdmetrics", "output": "m.tif" } ] }
            """);

        Run("run-pipeline --input ~/a.laz --pipeline ~/steps.json --chunk-size 15 --output ~/chain");
        Run("normalize-height --input ~/a.laz --output ~/h.laz");
        Run("plot-metrics --input ~/h.laz --geometry ~/plots.gpkg --radius 9 --metrics stdmetrics --output ~/p.gpkg");
        Run("pixel-metrics --input ~/h.laz --metrics stdmetrics --output ~/m.tif");

        Layer("chain/p.gpkg").MustEqual(Layer("p.gpkg"));
        Raster("chain/m.tif").MustEqual(Raster("m.tif"));
    }

    private static void Check(Func<string, double[]> actual, IEnumerable<IEnumerable<Point>> groups)
    {
        double[][] heights = [.. groups.Select(group => group.Select(point => point.Z).ToArray())];
        actual("n").MustBeNear(heights.Select(z => z.Length > 0 ? z.Length : double.NaN), 0);
        actual("zmean").MustBeNear(heights.Select(z => z.DefaultIfEmpty(double.NaN).Average()), 1e-5);
        actual("first").MustBeNear(heights.Select(z => z.FirstOrDefault(double.NaN)), 1e-5);
    }
}
