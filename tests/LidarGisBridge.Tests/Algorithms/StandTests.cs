using CsCheck;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using MathNet.Numerics.Statistics;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using NetTopologySuite.Operation.Union;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Tests.Algorithms;

public class StandTests : Workspace
{
    [Fact]
    public void The_share_of_a_cell_is_that_of_its_intersection_with_the_polygon() =>
        Gen.Select(Gen.Int[-8, 32], Gen.Int[-8, 32]).Array[3, 9].Check(150, corners =>
        {
            var stand = new Stand(0, Shapes.PolygonOf([.. corners.Select(
                corner => new LidarGisBridge.Geometry.Planar.Point2(corner.Item1 / 2.0, corner.Item2 / 2.0))]), []);
            (Grid grid, CellWindow window) = (new Grid(2), new CellWindow(0, -6, 5, 6));
            double[] shares = new double[window.CellCount];

            CellShares.Measure(stand.Rings, grid, window, shares);

            shares.MustBeNear(
                Enumerable.Range(0, shares.Length).Select(window.CellAt).Select(cell => stand.Outline.Intersection(
                    Shapes.PolygonOf(grid.BoxOf(new CellWindow(cell.Column, cell.Row, 1, 1)).Corners)).Area / 4),
                1e-8);
        });

    [Fact]
    public void Every_stand_keeps_its_row_and_its_figures_refer_to_its_surveyed_part()
    {
        // The survey is 90 m wide, so it ends in the middle of the metrics' fifth column.
        RasterFile.Write(PathOf("in/metrics.tif"), 5, 5, 20, ("zmean", (x, _) => x / 10), ("cover", (x, _) => x / 100));
        static bool HasNoPulse(double x, double y) => (int)(x + y) % 7 == 3 && x is > 5 and < 80 && y is > 5 and < 95;
        RasterFile.Write(PathOf("in/canopy.tif"), 90, 100, 1, ("Z", (x, y) => HasNoPulse(x, y) ? double.NaN : 9));
        Save("trees.csv", "X,Y,height\n" + string.Concat(
            Enumerable.Range(0, 40).Select(tree => $"{71 + tree % 4 * 5},{1 + tree / 4 * 9},{tree + 1}\n")));
        Save("plots.csv", "zmean,v\n1,10\n2,20\n3,30\n4,40\n5,50\n");
        Run("fit-model --table ~/plots.csv --response v --predictors zmean --output ~/in/models/v.json");
        Save("stands.csv", """
            name,WKT
            rim,"POLYGON((70 0,150 0,150 100,70 100,70 0))"
            away,"POLYGON((500 0,600 0,600 100,500 0))"
            none,
            bow tie,"POLYGON((0 0,20 20,20 0,0 20,0 0))"
            """);

        Run("stand-table --input ~/in --trees ~/trees.csv --stands ~/stands.csv --hmin 0 --output ~/table.gpkg");

        LayerFile table = Layer("table.gpkg");
        const double None = double.NaN;
        Assert.Equal("rim away none bow tie", string.Join(' ', table.Texts("name")));
        Assert.Equal([0.8, 0.5, 0, 0.02], table["area_ha"]);
        Assert.Equal([0.2, 0, 0, 0.02], table["surveyed_ha"]);
        Assert.Equal([200, None, None, 0], table["trees_per_ha"]);
        Assert.Equal([20.5, 30.5], [table["mean_height"][0], table["top_height"][0]]);
        table["cover"].MustBeNear([0.8, None, None, 0.1], 1e-6);
        table["v"].MustBeNear([80, None, None, 10], 1e-4);
        table["v_total"].MustBeNear([16, None, None, 0.2], 1e-4);
        Assert.Equal([1, None, None, 0], table["v_extrapolated"]);
    }

    [Fact]
    public void Drawn_stands_tile_the_raster_and_follow_its_patches_across_blocks()
    {
        var random = new Random(3);
        static double Patch(double x, double y) => 8 + 9 * ((int)((x + 0.3 * y) / 330) % 3);
        RasterFile.Write(PathOf("height.tif"), 300, 20, 20, ("zq95", (x, y) =>
            x is > 1000 and < 1100 && y is > 100 and < 200 ? double.NaN : Patch(x, y) + 3 * random.NextDouble()));

        Run("delineate-stands --input ~/height.tif --output ~/stands.gpkg");

        LayerFile stands = Layer("stands.gpkg");
        MustTile(stands, 6000 * 400 - 100 * 100);
        Assert.InRange(stands["area_ha"].Min(), 0.5, 3);
        Assert.InRange(stands["area_ha"].Average(), 2, 4);
        Shape[] shapes = stands.Geometries;
        var cells = Raster("height.tif").Filled;
        double[] means = stands["zq95"];
        double[] left = [.. cells.Select(cell => cell.Z - means[Array.FindIndex(
            shapes, shape => shape.Covers(PointAt(cell.X, cell.Y)))])];
        Assert.InRange(left.Variance() / cells.Select(cell => cell.Z).Variance(), 0, 0.03);
    }

    [Fact]
    public void No_drawn_stand_crosses_a_boundary_or_leaves_the_area()
    {
        const string Road = "LINESTRING(-10 93,200 150,410 330)";
        const string Fence = "LINESTRING(250 -10,250 410)";
        RasterFile.Write(PathOf("canopy.tif"), 200, 200, 2, ("Z", (_, _) => 20));
        SaveLayer("lines.gpkg", (Road, 1), (Fence, 2));
        SaveLayer("estate.gpkg", ("POLYGON((13 7,390 31,371 388,13 350,13 7))", 1));

        Run("delineate-stands --input ~/canopy.tif --boundaries ~/lines.gpkg --area ~/estate.gpkg --typical-area 1 "
            + "--output ~/stands.gpkg");

        LayerFile stands = Layer("stands.gpkg");
        MustTile(stands, Layer("estate.gpkg").Geometries[0].Area);
        Assert.InRange(stands["area_ha"].Min(), 0.5, 1);
        Assert.All([Road, Fence], line => Assert.DoesNotContain(
            stands.Geometries, stand => stand.Buffer(-0.001).Intersects(new WKTReader().Read(line))));
    }

    [Theory]
    [InlineData(5, 1)]
    [InlineData(double.NaN, 0)]
    public void One_cell_is_one_stand_unless_it_is_empty(double value, int count)
    {
        SaveRaster("cell.tif", [[value]]);

        Run("delineate-stands --input ~/cell.tif --output ~/stands.gpkg");

        Assert.Equal(count, Layer("stands.gpkg").Count);
    }

    private static NetTopologySuite.Geometries.Point PointAt(double x, double y) => new(x, y);

    private static void MustTile(LayerFile stands, double area)
    {
        Shape[] shapes = stands.Geometries;
        Assert.All(shapes, shape => Assert.True(shape is Polygon { IsValid: true }));
        Assert.Equal(area, shapes.Sum(shape => shape.Area), 1e-4);
        Assert.Equal(area, UnaryUnionOp.Union(shapes).Area, 1e-4);
        Assert.True(NetTopologySuite.Coverage.CoverageValidator.IsValid(shapes));
    }
}
