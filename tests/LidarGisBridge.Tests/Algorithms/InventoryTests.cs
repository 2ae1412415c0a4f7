using NetTopologySuite.Operation.Union;

namespace LidarGisBridge.Tests.Algorithms;

public class InventoryTests : Workspace
{
    [Fact]
    public void Every_cone_is_one_tree_with_a_crown_of_its_own()
    {
        SaveTiles("tiles", [.. Clouds.Forest(70, 70, density: 12), new Point(33, 33, 900, Class: 18)], 35);

        Run("forest-inventory --input ~/tiles --ws 0.07*Z+3 --output ~/out");

        (LayerFile trees, LayerFile crowns) = (Layer("out/trees.gpkg"), Layer("out/crowns.gpkg"));
        Point[] tips =
            [.. Enumerable.Range(0, 49).Select(index => new Point(5 + index % 7 * 10, 5 + index / 7 * 10, 0))];
        Assert.Equal(49, trees.Count);
        Assert.All(tips, tip => Assert.Single(trees.Positions, top => top.SquaredDistanceTo(tip.X, tip.Y) < 1));
        Assert.Equal(trees.Positions.OrderBy(top => (-top.Y, top.X)), trees.Positions);
        trees["height"].MustBeNear(trees.Positions.Select(top => Clouds.ConeHeight(top.X, top.Y)), 0.05);
        trees["ground_elevation"].MustBeNear(trees.Positions.Select(top => Clouds.Hills(top.X, top.Y)), 0.05);

        Assert.Equal(trees["treeID"], crowns["treeID"]);
        Assert.All(crowns.Geometries.Zip(trees.Geometries), pair =>
            Assert.True(pair.First.IsValid && pair.First.Covers(pair.Second)));
        Assert.Equal(crowns["crown_area"].Sum(), UnaryUnionOp.Union(crowns.Geometries).Area, 1e-6);
    }

    [Fact]
    public void Ground_is_found_only_in_the_tiles_that_lack_it()
    {
        Point[] cloud = Clouds.Forest(80, 40, density: 6);
        Save("tiles/a.laz", cloud.Where(point => point.X < 40));
        Save("tiles/b.laz", cloud.Where(point => point.X >= 40)
            .Select(point => point with { Class = 1 })
            .Append(new Point(60, 20, 400)));

        Run("forest-inventory --input ~/tiles --write-points --output ~/out");

        Point[] inner =
            [.. Raster("out/terrain.tif").Cells.Where(cell => cell is { X: > 2 and < 78, Y: > 2 and < 38 })];
        inner.Select(cell => cell.Z).MustBeNear(inner.Select(cell => Clouds.Hills(cell.X, cell.Y)), 0.3);
        Assert.InRange(Layer("out/trees.gpkg")["height"].Max(), 20, 23);
        Assert.Equal(Points("tiles/a.laz")["Classification"], Points("out/points/a.laz")["Classification"]);
        Assert.Contains("in 1 of 2 files", File.ReadAllText(PathOf("out/report.html")), StringComparison.Ordinal);
        Fails("forest-inventory --input ~/tiles/b.laz --ground existing --output ~/x", "no ground points");
    }

    [Fact]
    public void Points_metrics_and_report_agree_with_the_trees()
    {
        SaveTiles("<b>stand & co", Clouds.Forest(40, 40, density: 8).Where(point => point.Y > 0), 25);

        Run("forest-inventory --input \"~/<b>stand & co\" --ws 5 --write-points --output ~/out");
        Run("crown-metrics --input ~/out/points --output ~/apexes.gpkg");
        Run(
            "pixel-metrics --input ~/out/points --metrics \"zq95=quantile(Z, 0.95); cover=mean(Z >= 2)\" --output "
            + "~/m.tif");

        Assert.Equal(Layer("out/trees.gpkg")["height"], Layer("apexes.gpkg").Positions.Select(apex => apex.Z));
        Assert.Equal([100, 100, 100, 100], Raster("out/metrics.tif").Band("trees_per_ha"));
        Assert.All(
            ["zq95", "cover"], band => Assert.Equal(Raster("m.tif").Band(band), Raster("out/metrics.tif").Band(band)));
        string report = File.ReadAllText(PathOf("out/report.html"));
        Assert.Contains("<b>16</b>trees detected", report, StringComparison.Ordinal);
        Assert.Contains("&lt;b&gt;stand &amp; co", report, StringComparison.Ordinal);
    }

    [Fact]
    public void Bare_land_gives_an_inventory_without_trees()
    {
        Save("a.laz", Clouds.Ground(500, 20, 20, Clouds.Hills));

        Run("forest-inventory --input ~/a.laz --output ~/out");

        Assert.Equal(0, Layer("out/trees.gpkg").Count);
        Assert.DoesNotContain(
            "NaN", File.ReadAllText(PathOf("out/report.html")).Split("base64")[0], StringComparison.Ordinal);
    }

    [Fact]
    public void A_real_survey_gives_the_same_valid_crowns_for_three_chunk_sizes()
    {
        string tiles = Repository.Shared("samples/bcts");
        string[] sizes = ["0", "130", "400"];

        Array.ForEach(
            sizes, size => Run($"forest-inventory --input \"{tiles}\" --chunk-size {size} --output ~/{size}"));

        LayerFile crowns = Layer("0/crowns.gpkg");
        Assert.All(crowns.Geometries, crown => Assert.True(crown.IsValid));
        Assert.Equal(crowns["crown_area"].Sum(), UnaryUnionOp.Union(crowns.Geometries).Area, 1e-3);
        foreach (string size in sizes[1..])
        {
            Assert.All(
                ["terrain", "canopy", "metrics"],
                name => Raster($"{size}/{name}.tif").MustEqual(Raster($"0/{name}.tif")));
            Assert.All(["trees", "crowns"], name => Layer($"{size}/{name}.gpkg").MustEqual(Layer($"0/{name}.gpkg")));
        }
    }

    [Fact]
    public void A_simulated_forest_follows_its_seed_and_not_its_tiles()
    {
        Run("simulate-forest --size 80 --tile-size 80 --output ~/one.laz --output-trees ~/truth.gpkg");
        Run("simulate-forest --size 80 --tile-size 30 --output ~/tiles.laz");
        Run("simulate-forest --size 80 --seed 2 --output ~/other.laz");
        Run("forest-inventory --input ~/one.laz --output ~/out");

        Point[] points = [.. Points("one.laz").All.OrderBy(point => (point.Time, point.Return))];
        Assert.Equal(points, Points("tiles.laz").All.OrderBy(point => (point.Time, point.Return)));
        Assert.NotEqual(points.Length, Points("other.laz").Header.PointCount);
        Assert.Contains(points, point => point.Return > 1);

        Point[] truth = Layer("truth.gpkg").Positions;
        Point[] found = Layer("out/trees.gpkg").Positions;
        int correct = found.Count(top => truth.Any(tree => tree.SquaredDistanceTo(top) < 9));
        Assert.InRange(found.Length, truth.Length / 3, truth.Length);
        Assert.InRange(correct, Math.Max(20, 0.8 * found.Length), found.Length);
    }
}
