using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using Point = LidarGisBridge.Tests.Support.Point;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Tests.Algorithms;

public class StructureTests : Workspace
{
    /// <summary>An L of 20 by 16 m, turned by 25 degrees.</summary>
    private static readonly Shape House = AffineTransformation.RotationInstance(double.DegreesToRadians(25), 30, 30)
        .Transform(new NetTopologySuite.IO.WKTReader().Read(
            "POLYGON((20 22, 40 22, 40 30, 28 30, 28 38, 20 38, 20 22))"));

    [Theory]
    [InlineData(2, 140)]
    [InlineData(20, 60)]
    public void A_simulated_village_and_power_line_get_their_true_classes(int density, int size)
    {
        Simulate(density, size, "-set_classification 1");

        Run("classify-points --input ~/blind.laz --output ~/out.laz");

        (PointFile truth, PointFile found) = (Points("truth.laz"), Points("out.laz"));
        Assert.Equal(truth["gpstime"], found["gpstime"]);
        double Agreement(int code)
        {
            var pairs = truth["Classification"].Zip(found["Classification"]).ToArray();
            return pairs.Count(pair => pair.First == code && pair.Second == code)
                / (double)pairs.Count(pair => pair.First == code || pair.Second == code);
        }

        Assert.InRange(Agreement(6), 0.95, 1);
        Assert.InRange(Agreement(14), 0.85, 1);
        Assert.InRange(Agreement(15), 0.7, 1);
        Assert.InRange(Agreement(2), 0.85, 1);
    }

    [Fact]
    public void Vegetation_goes_by_height_and_noise_by_its_side_of_the_ground()
    {
        double[] heights = [0.3, 1.2, 6, -15, 70];
        Save("in.laz", [
            .. heights.Select((height, index) => new Point(10 + 5 * index, 20, 100 + height, Class: 1)),
            .. Clouds.Ground(4000, 40, 40, (_, _) => 100)]);

        Run("classify-points --input ~/in.laz --output ~/usual.laz");
        Run("classify-points --input ~/in.laz --medium-vegetation 2 --high-vegetation 5 --output ~/other.laz");

        Assert.Equal([3, 4, 5, 7, 18], Points("usual.laz")["Classification"][..5]);
        Assert.Equal([3, 3, 5, 7, 18], Points("other.laz")["Classification"][..5]);
        Refuses("classify-points --input ~/in.laz --high-vegetation 0.2 --output ~/x.laz", "high_vegetation");
    }

    [Fact]
    public void Existing_classes_stay_unless_told_otherwise()
    {
        Point[] cloud = HouseOnGround(6, roofClass: 5);
        Save("in.laz", cloud);

        Run("classify-points --input ~/in.laz --output ~/kept.laz");
        Run("classify-points --input ~/in.laz --keep-classes false --output ~/afresh.laz");

        Assert.Equal(Points("in.laz")["Classification"], Points("kept.laz")["Classification"]);
        Assert.Equal(cloud.Select(point => point.Class == 5), Points("afresh.laz").All.Select(each => each.Class == 6));
    }

    [Fact]
    public void A_bundle_of_four_conductors_is_a_wire_in_any_chunks()
    {
        var random = new Random(1);
        double Aside() => Math.Round(0.45 * random.Next(2) + 0.1 * random.NextDouble(), 2);
        Point[] wire = [.. Enumerable.Range(0, 400).Select(step => step * 0.3).Select(x =>
            new Point(Math.Round(x, 2), Math.Round(8 + x / 10 + Aside(), 2), 115 + Math.Round(Sag(x) + Aside(), 2)))];
        Save("in.laz", [.. wire, .. Clouds.Ground(12_000, 120, 30, (_, _) => 100)]);

        Run("classify-points --input ~/in.laz --output ~/whole.laz");
        Run("classify-points --input ~/in.laz --chunk-size 25 --output ~/chunked.laz");

        Assert.All(Points("whole.laz")["Classification"][..wire.Length], code => Assert.Equal(14, code));
        Points("chunked.laz").MustEqual(Points("whole.laz"));

        static double Sag(double x) => (x - 60) * (x - 60) / 1500;
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_few_points_in_one_place_are_classified_and_hold_no_building(int count)
    {
        Save("in.laz", Enumerable.Repeat(new Point(5, 5, 100, Class: 2), count).Append(new Point(5, 5, 104, Class: 1)));

        Run("classify-points --input ~/in.laz --output ~/out.laz");
        Run("delineate-buildings --input ~/in.laz --output ~/out.gpkg");

        Assert.Equal(5, Points("out.laz")["Classification"][^1]);
        Assert.Equal(0, Layer("out.gpkg").Count);
    }

    [Theory]
    [InlineData(3, 6)]
    [InlineData(25, 6)]
    [InlineData(6, 1)]
    public void A_house_over_four_tiles_is_one_polygon_with_its_six_right_angles(int density, int roofClass)
    {
        SaveTiles("tiles", HouseOnGround(density, roofClass), 30);

        Run("delineate-buildings --input ~/tiles --chunk-size 25 --output ~/out.gpkg");

        LayerFile buildings = Layer("out.gpkg");
        Shape footprint = Assert.Single(buildings.Geometries);
        Coordinate[] corners = footprint.Coordinates;
        Assert.Equal(7, corners.Length);
        Assert.All(Enumerable.Range(0, 6), index => Assert.Equal(
            Math.PI / 2,
            NetTopologySuite.Algorithm.AngleUtility.AngleBetween(
                corners[index], corners[index + 1], corners[(index + 2) % 6]),
            1e-6));
        Assert.InRange(footprint.Intersection(House).Area / footprint.Union(House).Area, 0.92, 1);
        Assert.Equal(House.Area, buildings["area"][0], 0.05 * House.Area);
        Assert.Equal(100, buildings["ground_elevation"][0], 0.01);
        Assert.Equal(4, buildings["eave_height"][0], 0.3);
        Assert.Equal(6, buildings["ridge_height"][0], 0.2);
    }

    [Fact]
    public void A_courtyard_is_a_hole_and_a_slanting_wall_stays_slanting()
    {
        Shape block = new NetTopologySuite.IO.WKTReader().Read(
            "POLYGON((10 10, 50 10, 50 30, 32 45, 10 45, 10 10), (20 20, 30 20, 30 30, 20 30, 20 20))");
        Save("in.laz", Clouds.Scatter(36_000, 60, 60, (_, _) => 100).Select(point =>
            block.Contains(PlaceOf(point)) ? point with { Z = 109, Class = 6 } : point with { Class = 2 }));

        Run("delineate-buildings --input ~/in.laz --output ~/out.gpkg");

        var footprint = (Polygon)Assert.Single(Layer("out.gpkg").Geometries);
        Assert.Equal((6, 5), (footprint.Shell.Count, Assert.Single(footprint.Holes).Count));
        Assert.InRange(footprint.SymmetricDifference(block).Area, 0, 0.03 * block.Area);
    }

    [Fact]
    public void The_inventory_counts_structures_as_open_ground_whether_classified_or_not()
    {
        Simulate(3, 100, "-change_classification_from_to 6 1 -change_classification_from_to 14 1 "
            + "-change_classification_from_to 15 1");

        Run("forest-inventory --input ~/truth.laz --structures keep --output ~/kept");
        Run("forest-inventory --input ~/truth.laz --structures existing --output ~/known");
        Run("forest-inventory --input ~/blind.laz --output ~/found");
        Run("forest-inventory --input ~/blind.laz --chunk-size 50 --output ~/chunked");

        Point[] built = [.. Points("truth.laz").All.Where(point => point.Class is 6 or 14 or 15)];
        int OnStructures(string folder) => Layer($"{folder}/trees.gpkg").Positions
            .Count(apex => built.Any(point => point.SquaredDistanceTo(apex) < 0.01));
        Assert.InRange(OnStructures("kept"), 3, int.MaxValue);
        Assert.Equal((0, 0), (OnStructures("known"), OnStructures("found")));
        Assert.Equal(Raster("kept/canopy.tif").Filled.Length, Raster("known/canopy.tif").Filled.Length);
        Assert.True(Raster("known/metrics.tif").Band("cover").Where(double.IsFinite).Sum()
            < Raster("kept/metrics.tif").Band("cover").Where(double.IsFinite).Sum() - 0.5);
        string report = File.ReadAllText(PathOf("known/report.html"));
        Assert.Contains($"{built.Length:N0} points", report, StringComparison.Ordinal);
        Raster("chunked/canopy.tif").MustEqual(Raster("found/canopy.tif"));
    }

    [Fact]
    public void A_forest_without_structures_loses_nothing()
    {
        Run("simulate-forest --size 80 --stand plantation --output ~/forest.laz");

        Run("forest-inventory --input ~/forest.laz --output ~/searched");
        Run("forest-inventory --input ~/forest.laz --structures keep --output ~/kept");
        Run("classify-points --input ~/forest.laz --output ~/out.laz");

        Layer("searched/trees.gpkg").MustEqual(Layer("kept/trees.gpkg"));
        Raster("searched/canopy.tif").MustEqual(Raster("kept/canopy.tif"));
        Assert.DoesNotContain(Points("out.laz").All, point => point.Class is 6 or 14 or 15);
    }

    private static NetTopologySuite.Geometries.Point PlaceOf(Point point) => new(point.X, point.Y);

    /// <summary>The roof is hipped. It rises from 4 m at the eaves to 6 m at the ridges.</summary>
    private static Point[] HouseOnGround(int density, int roofClass) =>
    [
        .. Clouds.Scatter(3600 * density, 60, 60, (_, _) => 100).Select(point => House.Contains(PlaceOf(point))
            ? point with { Z = Math.Round(104 + House.Boundary.Distance(PlaceOf(point)) / 2, 2), Class = roofClass }
            : point with { Class = 2 }),
    ];

    private void Simulate(int density, int size, string blinding)
    {
        Run($"simulate-forest --size {size} --density {density} --village --power-line --output ~/all.laz");
        Run("convert --input ~/all.laz --filter \"-drop_class 7 18\" --output ~/truth.laz");
        Run($"convert --input ~/all.laz --filter \"-drop_class 7 18 {blinding}\" --output ~/blind.laz");
    }
}
