namespace LidarGisBridge.Tests.Algorithms;

public class TreeTests : Workspace
{
    private const double None = double.NaN;

    [Theory]
    [InlineData("4", "circular")]
    [InlineData("0.2*Z+1", "square")]
    public void Tops_agree_with_brute_force_and_a_tie_gives_one(string size, string shape)
    {
        Point[] cloud = SaveTiles(
            "tiles", Clouds.Thicket(2500, 40).Select(point => point with { Z = Math.Floor(point.Z) }), 20);
        var tops = new List<Point>();
        foreach (Point point in cloud.Where(point => point.Z >= 2))
        {
            double half = (size == "4" ? 4 : 0.2 * point.Z + 1) / 2 + 1e-9;
            bool IsNear(Point other) => shape == "square"
                ? Math.Max(Math.Abs(other.X - point.X), Math.Abs(other.Y - point.Y)) <= half
                : other.SquaredDistanceTo(point.X, point.Y) <= half * half;
            tops.AddRange(cloud.Any(other => other.Z > point.Z && IsNear(other))
                || tops.Any(top => top.Z == point.Z && IsNear(top)) ? [] : [point]);
        }

        Run($"locate-trees --input ~/tiles --ws {size} --shape {shape} --chunk-size 9 --output ~/tops.gpkg");

        Assert.Equal(tops.Select(top => new Point(top.X, top.Y, top.Z)), Layer("tops.gpkg").Positions);
        Assert.Equal(tops.Select((_, index) => index + 1.0), Layer("tops.gpkg")["treeID"]);
    }

    [Fact]
    public void Auto_takes_a_bumpy_dome_for_one_tree_and_two_close_spires_for_two()
    {
        static double Dome(double x, double y) =>
            20 - 0.04 * (x * x + y * y) + 0.25 * (Math.Cos(2 * x) + Math.Cos(2 * y));
        static double Spire(double x, double y) => 20 - 5 * double.Hypot(x, y);
        Save("a.laz", Clouds.Scatter(16_000, 40, 20, (x, y) =>
            Math.Max(
                double.Hypot(x - 10, y - 10) < 6 ? Dome(x - 10, y - 10) : 0,
                Math.Max(Spire(x - 28, y - 10), Spire(x - 30.5, y - 10)))));
        int Count(string size)
        {
            Run($"locate-trees --input ~/a.laz --ws {size} --chunk-size 9 --output ~/tops.gpkg");
            return Layer("tops.gpkg").Count;
        }

        Assert.Equal(3, Count("auto"));
        Assert.InRange(Count("2.5"), 4, 99);
        Assert.Equal(2, Count("7"));
    }

    [Theory]
    [InlineData("locate-trees --output ~/tops.gpkg")]
    [InlineData("segment-trees-li2012 --output ~/trees.laz")]
    [InlineData("rasterize-canopy --method pitfree --output ~/c.tif")]
    [InlineData("rasterize-canopy --res 2 --output ~/c.tif")]
    [InlineData("pixel-metrics --metrics stdmetrics_z --output ~/m.tif")]
    public void Elevations_are_noticed(string call)
    {
        Save("raw.laz", Clouds.Forest(20, 20).Select(point => point with { Z = point.Z - 80 }));
        Run("normalize-height --input ~/raw.laz --output ~/heights.laz");

        Assert.Contains("normalize_height", Run($"{call} --input ~/raw.laz").Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("warning", Run($"{call} --input ~/heights.laz").Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("dalponte2016 --treetops ~/tops.gpkg --chm ~/c.tif")]
    [InlineData("silva2016 --treetops ~/tops.gpkg --chm ~/c.tif")]
    [InlineData("watershed --chm ~/c.tif")]
    [InlineData("li2012 --speed-up 5 --hmin 10")]
    public void A_tree_on_a_tile_edge_is_one_tree_with_one_id(string method)
    {
        SaveTiles("tiles", Clouds.Scatter(9000, 30, 30, Clouds.ConeHeight), 15);
        Run("rasterize-canopy --input ~/tiles --output ~/c.tif");
        Run("locate-trees --input ~/tiles --ws 6 --output ~/tops.gpkg");

        Run($"segment-trees-{method} --input ~/tiles --chunk-size 0 --output ~/trees");
        Run($"segment-trees-{method} --input ~/tiles --uniqueness gpstime --output ~/timed");
        Run("crown-metrics --input ~/trees --metrics \"t=min(gpstime[Z == max(Z)]); n=sum(Z > 12)\" --output ~/m.gpkg");
        Run("crown-metrics --input ~/timed --output ~/timed.gpkg");

        LayerFile trees = Layer("m.gpkg");
        Assert.Equal(Enumerable.Range(1, 9).Select(id => (double)id), trees["treeID"]);
        Assert.Equal(Layer("tops.gpkg").Positions.ToHashSet(), trees.Positions.ToHashSet());
        Assert.Equal(trees["t"].Order(), Layer("timed.gpkg")["treeID"]);
        trees["n"].MustBeNear(
            trees.Positions.Select(top => (double)Clouds.Scatter(9000, 30, 30, Clouds.ConeHeight)
                .Count(point => point.Z > 12 && point.SquaredDistanceTo(top.X, top.Y) < 20)),
            0);
    }

    [Fact]
    public void Region_growing_follows_its_four_rules_and_counts_tops_without_a_crown()
    {
        SaveRaster("c.tif", [[8, 14, 20, 14, 12, 10, 22, None]]);
        SaveLayer("tops.gpkg", ("POINT(2.5 0.5)", 4), ("POINT(7.5 0.5)", 5));
        const string Call = "segment-trees-dalponte2016 --chm ~/c.tif --treetops ~/tops.gpkg --output-labels ~/l.tif";

        Outcome outcome = Run($"{Call} --output-crowns ~/crowns.gpkg");

        Assert.Equal([None, 4, 4, 4, 4, 4, None, None], Raster("l.tif").Values);
        Assert.Equal([5], Layer("crowns.gpkg")["crown_area"]);
        Assert.Contains("1 trees have no crown", outcome.Errors, StringComparison.Ordinal);
        Run($"{Call} --max-cr 3 --th-seed 0.1 --th-cr 0.1");
        Assert.Equal([4, 4, 4, 4, 4, None, None, None], Raster("l.tif").Values);
    }

    [Fact]
    public void Silva_takes_a_trees_height_from_its_whole_voronoi_cell()
    {
        SaveRaster("c.tif", [[9, 4, 9, 10, 2, 8, 4, .. Enumerable.Repeat(1.0, 200), 20]]);
        SaveLayer("tops.gpkg", ("POINT(4.5 0.5)", 2), ("POINT(0.5 0.5)", 1));

        Run(
            "segment-trees-silva2016 --chm ~/c.tif --treetops ~/tops.gpkg --chunk-size 30 --output-labels ~/l.tif "
            + "--output-crowns ~/c.gpkg");

        Assert.Equal([1, 1, 2, 2, None, 2, None, None], Raster("l.tif").Values[..8]);
        Assert.Equal([3, 2], Layer("c.gpkg")["crown_area"]);
    }

    [Theory]
    [InlineData("5 9 7 6 8 10 1 4", "", "2 2 2 1 1 1 NaN 3")]
    [InlineData("5 9 8.5 8.7 10 1 4", "", "1 1 1 1 1 NaN 2")]
    [InlineData("5 9 8.5 8.7 10 1 4", "--tol 0.2", "2 2 2 1 1 NaN 3")]
    [InlineData("7 7 7 7 7 7", "--tol 0", "1 1 1 1 1 1")]
    [InlineData("9 8 NaN 7 6", "", "1 1 NaN 2 2")]
    [InlineData("9 8 NaN 7 6", "--ext 2", "1 1 NaN 1 1")]
    [InlineData("10 9 8 7 6 9.5", "", "1 1 1 1 2 2")]
    public void The_watershed_floods_from_the_top(string heights, string options, string labels)
    {
        SaveRaster("c.tif", [[.. heights.Split(' ').Select(Convert.ToDouble)]]);

        Run($"segment-trees-watershed --chm ~/c.tif {options} --chunk-size 2 --output-labels ~/l.tif");

        Assert.Equal(labels, string.Join(' ', Raster("l.tif").Values));
    }

    [Fact]
    public void Li_agrees_with_brute_force()
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(500, 14), 7);
        double Apart(Point first, Point second) => Math.Round(first.SquaredDistanceTo(second.X, second.Y), 6);
        List<Point> left = [.. cloud.OrderByDescending(point => point.Z)];
        var ids = new Dictionary<Point, double>();
        for (int id = 1; left is [{ Z: >= 2 } apex, ..]; id++)
        {
            (List<Point> members, List<Point> outsiders) = ([apex], []);
            foreach (Point point in left.Skip(1).Where(point => Apart(point, apex) <= 25))
            {
                double toMember = members.Min(member => Apart(member, point));
                bool isNear = cloud.Any(other => other.Z > point.Z && Apart(other, point) <= 1)
                    || toMember <= (point.Z > 15 ? 4 : 2.25);
                (isNear && outsiders.All(outsider => toMember <= Apart(outsider, point)) ? members : outsiders)
                    .Add(point);
            }

            members.ForEach(member => ids[member] = id);
            left.RemoveAll(ids.ContainsKey);
        }

        Run("segment-trees-li2012 --input ~/tiles --speed-up 5 --output ~/trees.laz");

        Assert.Equal(cloud.Select(point => ids.GetValueOrDefault(point, None)), Points("trees.laz")["treeID"]);
    }

    [Theory]
    [InlineData("bbox", 100)]
    [InlineData("convex", 82)]
    [InlineData("concave", 64)]
    public void Crowns_are_valid_or_left_out(string kind, double area)
    {
        IEnumerable<Point> corner = Enumerable.Range(0, 441)
            .Select(index => new Point(index % 21 / 2.0, index / 21 / 2.0, 5))
            .Where(point => point.X <= 4 || point.Y <= 4);
        IEnumerable<Point> line = Enumerable.Range(0, 6).Select(index => new Point(20 + index, 3, 5) { Intensity = 1 });
        Save(
            "a.laz",
            [.. corner, .. line, new Point(30, 30, 5) { Intensity = 2 }, new Point(40, 40, 5) { Intensity = 3 }]);
        Run(
            "add-attribute --input ~/a.laz --name treeID --value \"ifelse(Intensity == 3, NA, Intensity)\" --type int "
            + "--output ~/b.laz");

        Outcome outcome = Run(
            $"crown-metrics --input ~/b.laz --geom {kind} --where X<1 --metrics n=length(Z) --output ~/c.gpkg");

        Assert.Equal(area, Assert.Single(Layer("c.gpkg").Geometries).Area, kind == "concave" ? 3 : 1e-9);
        Assert.Equal((0, 42), (Layer("c.gpkg")["treeID"][0], Layer("c.gpkg")["n"][0]));
        Assert.Contains(
            "2 trees have fewer than 4 points or no valid outline", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Bitmerge_joins_the_stored_coordinates()
    {
        Save("a.laz", [new Point(0.03, -0.01, 9)]);

        Run("locate-trees --input ~/a.laz --uniqueness bitmerge --output ~/tops.gpkg");

        Assert.Equal([4.0 * (1L << 32) - 1], Layer("tops.gpkg")["treeID"]);
        Fails("locate-trees --input ~/a.laz --uniqueness gpstime --output ~/x.gpkg", "unpopulated");
    }

    [Fact]
    public void Bare_wood_is_a_snag_and_foliage_is_not()
    {
        IEnumerable<Point> Stem(double x, int count, int intensity) =>
            Enumerable.Range(0, count).Select(index => new Point(x + index % 2 * 0.2, 0, 10) { Intensity = intensity });
        Save("a.laz", [.. Stem(0, 6, 20), .. Stem(10, 6, 100), .. Stem(20, 2, 200), .. Stem(30, 1, 20)]);

        Run(
            "segment-snags --input ~/a.laz --bbpr-thrsh-mat 0.8,0.8,0.7,0.85,0.85,0.6,0.8,0.8,0.6,0.9,0.9,0.55 "
            + "--output ~/s.laz");

        Assert.Equal("111111000000220", string.Concat(Points("s.laz")["snagCls"]));
    }

    [Theory]
    [InlineData("plane", "1100")]
    [InlineData("hplane", "1000")]
    [InlineData("line", "0011")]
    [InlineData("hline", "0010")]
    [InlineData("vline", "0001")]
    public void A_floor_a_wall_a_wire_and_a_pole_are_told_apart(string method, string expected)
    {
        Func<int, Point>[] things = [at =>
            new(at % 3, at / 3, 0), at => new(100, at % 3, at / 3), at => new(200 + at, 0, 5), at => new(300, 0, at)];
        Save("a.laz", things.SelectMany(thing => Enumerable.Range(0, 9).Select(thing)));

        Run($"segment-shapes --input ~/a.laz --method {method} --output ~/s.laz");

        Assert.Equal(
            string.Concat(expected.Select(digit => new string(digit, 9))), string.Concat(Points("s.laz")["Shape"]));
    }

    [Fact]
    public void Snapping_merges_tops_that_meet_and_keeps_their_ids()
    {
        Save("a.laz", [new Point(5, 5, 20), new Point(5.5, 5, 18), new Point(15, 5, 12), new Point(25, 5, 9), new Point(
            40, 9, 1)]);
        Save("tops.csv", "X,Y,treeID\n4.5,5,\n6,5,7\n15,6,\n25,5,7\n33,5,3\n");

        Outcome outcome = Run("snap-trees --input ~/a.laz --treetops ~/tops.csv --chunk-size 5.2 --output ~/out.gpkg");

        Assert.Equal([7, 8, 9, 3], Layer("out.gpkg")["treeID"]);
        Assert.Equal([20, 12, 9, None], Layer("out.gpkg")["Z"]);
        Assert.Contains("1 tops have no point", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Matching_pairs_one_to_one_and_counts_false_trees_only_in_the_plot()
    {
        Save("field.csv", "x,y,h\n0,0,20\n2,0,20\n20,0,10\n0,20,10\n");
        Save("found.csv", "X,Y,Z\n1.5,0,21\n20,0,7\n0,20,14\n50,50,20\n");

        Run(
            "match-trees --trees ~/found.csv --reference ~/field.csv --output ~/pairs.gpkg --output-summary "
            + "~/scores.csv");

        Assert.Equal("missed matched matched missed false", string.Join(' ', Layer("pairs.gpkg").Texts("status")));
        LayerFile scores = Layer("scores.csv");
        scores.Fields.Select(name => scores[name][0])
            .MustBeNear([2, 2, 1, 0.5, 2 / 3.0, 4 / 7.0, -1, Math.Sqrt(5)], 1e-9);
    }
}
