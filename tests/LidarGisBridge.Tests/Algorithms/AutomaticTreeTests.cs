using NetTopologySuite.Operation.Union;

namespace LidarGisBridge.Tests.Algorithms;

public class AutomaticTreeTests : Workspace
{
    private const string LayerOutputs = "--output-trees ~/tops.gpkg --output-crowns ~/crowns.gpkg";

    private static readonly Point[] Cones = Clouds.Scatter(9000, 30, 30, Clouds.ConeHeight);

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 20)]
    [InlineData(400, 0)]
    [InlineData(400, 20)]
    public void Lone_points_bare_land_and_level_tops_give_one_crown_for_each_top(int count, double height)
    {
        Save("a.laz", Clouds.Scatter(count, 10, 10, (_, _) => height));

        Run($"segment-trees --input ~/a.laz --output ~/trees.laz {LayerOutputs}");

        Assert.Equal(Layer("tops.gpkg")["treeID"], Layer("crowns.gpkg")["treeID"]);
        Assert.InRange(Layer("tops.gpkg").Count, 0, height == 0 ? 0 : Math.Min(count, 9));
        Assert.Equal(count, Points("trees.laz").Header.PointCount);
    }

    [Fact]
    public void Each_cone_has_its_highest_point_as_top_a_round_crown_and_its_own_points()
    {
        Point[] cloud = SaveTiles("tiles", Cones, 14);

        Run($"segment-trees --input ~/tiles --output ~/trees.laz {LayerOutputs}");

        static (int, int) ConeOf(Point point) => ((int)(point.X / 10), (int)(point.Y / 10));
        (LayerFile tops, LayerFile crowns) = (Layer("tops.gpkg"), Layer("crowns.gpkg"));
        Assert.Equal(9, tops.Positions.DistinctBy(ConeOf).Count());
        Assert.Equal(Enumerable.Range(1, 9).Select(id => (double)id), tops["treeID"]);
        Assert.All(tops.Positions, top =>
            Assert.Equal(cloud.Where(point => ConeOf(point) == ConeOf(top)).Max(point => point.Z), top.Z, 1e-9));
        crowns["height"].MustBeNear(tops["Z"], 1e-9);

        // These cones fall to half their height 2.7 to 3.7 m from the tip. A staircase has a roundness under 0.65.
        Assert.All(crowns["crown_diameter"], diameter => Assert.InRange(diameter, 4.5, 8));
        Assert.All(crowns.Geometries, crown =>
            Assert.True(4 * Math.PI * crown.Area > 0.9 * crown.Length * crown.Length));
        Assert.All(Points("trees.laz").All.Zip(Points("trees.laz")["treeID"]), pair =>
        {
            int own = Array.FindIndex(tops.Positions, top => ConeOf(top) == ConeOf(pair.First));
            Assert.True(pair.First.Z < 0.6 * tops.Positions[own].Z || pair.Second == own + 1);
        });
    }

    [Fact]
    public void Crowns_in_a_thicket_are_valid_hold_their_tops_and_do_not_overlap_in_any_chunks()
    {
        SaveTiles("tiles", Clouds.Thicket(20_000, 70), 25);

        Run($"segment-trees --input ~/tiles --sensitivity 4 --output ~/trees.laz {LayerOutputs}");
        Run(
            "segment-trees --input ~/tiles --sensitivity 4 --chunk-size 23 --output ~/parts.laz --output-crowns "
            + "~/parts.gpkg");

        LayerFile crowns = Layer("crowns.gpkg");
        Assert.InRange(crowns.Count, 100, 2000);
        Assert.All(crowns.Geometries.Zip(Layer("tops.gpkg").Geometries), pair =>
            Assert.True(pair.First.IsValid && pair.First.NumGeometries == 1 && pair.First.Covers(pair.Second)));
        crowns["crown_area"].MustBeNear(crowns.Geometries.Select(crown => crown.Area), 1e-5);
        Assert.Equal(crowns.Geometries.Sum(crown => crown.Area), UnaryUnionOp.Union(crowns.Geometries).Area, 1e-6);
        Layer("parts.gpkg").MustEqual(crowns);
        Assert.Equal(Points("trees.laz")["treeID"], Points("parts.laz")["treeID"]);
    }

    [Fact]
    public void Feet_and_doubled_points_give_the_same_trees()
    {
        static double InFeet(double metres) => Math.Round(metres / 0.3048, 2);
        Save("metres.laz", Cones);
        Save("twice.laz", [.. Cones, .. Cones]);
        Save(
            "feet.laz",
            Cones.Select(point => point with { X = InFeet(point.X), Y = InFeet(point.Y), Z = InFeet(point.Z) }),
            new PointFileStyle(Epsg: 2994));
        double[] Sorted(string name, string field)
        {
            Run($"segment-trees --input ~/{name}.laz --output-crowns ~/{name}.gpkg");
            return [.. Layer($"{name}.gpkg")[field].Order()];
        }

        double[] diameters = Sorted("metres", "crown_diameter");
        Sorted("twice", "crown_diameter").MustBeNear(diameters, 0.05);
        Sorted("feet", "crown_diameter").Select(feet => feet * 0.3048).MustBeNear(diameters, 0.4);
    }

    [Fact]
    public void A_canopy_raster_gives_the_tops_too()
    {
        Save("a.laz", Cones);

        Run("rasterize-canopy --input ~/a.laz --res 1 --output ~/c.tif");
        Run("locate-trees --input ~/c.tif --output ~/tops.gpkg");

        Point[] tops = Layer("tops.gpkg").Positions;
        Assert.Equal(9, tops.Length);
        Assert.All(tops, top => Assert.InRange(double.Hypot(top.X % 10 - 5, top.Y % 10 - 5), 0, 0.8));
    }
}
