using NetTopologySuite.Operation.Union;

namespace LidarGisBridge.Tests.Algorithms;

public class InventoryTests : Workspace
{
    [Fact]
    public void Every_cone_is_one_tree_with_a_crown_of_its_own()
    {
        SaveTiles("tiles", [.. Clouds.Forest(70, 70, density: 12), new Point(33, 33, 900, Class: 18)], 35);

        Run("forest-inventory --input ~/tiles --output ~/out");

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
    public void A_survey_without_ground_is_refused()
    {
        Save("a.laz", Clouds.Thicket(2000, 30));

        Refuses("forest-inventory --input ~/a.laz --output ~/out", "no ground points");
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
        Assert.InRange(found.Count(top => truth.Any(tree => tree.SquaredDistanceTo(top) < 9)), 0.8 * found.Length, 1e3);
    }
}
