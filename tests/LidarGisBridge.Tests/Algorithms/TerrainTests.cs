using NetTopologySuite.Geometries;
using NetTopologySuite.Triangulate;
using Point = LidarGisBridge.Tests.Support.Point;

namespace LidarGisBridge.Tests.Algorithms;

public class TerrainTests : Workspace
{
    [Theory]
    [InlineData("tin")]
    [InlineData("kriging")]
    public void A_plane_comes_back_as_it_is(string method)
    {
        SaveTiles("tiles", Clouds.Ground(3000, 60, 60, Plane), 30);

        Run($"rasterize-terrain --input ~/tiles --method {method} --chunk-size 17 --output ~/terrain.tif");

        Point[] inner = [.. Raster("terrain.tif").Cells.Where(cell => cell is { X: > 4 and < 56, Y: > 4 and < 56 })];
        inner.Select(cell => cell.Z).MustBeNear(inner.Select(cell => Plane(cell.X, cell.Y)), 0.02);
    }

    [Fact]
    public void An_extent_in_the_middle_of_one_block_gets_its_cells()
    {
        Save("a.laz", Clouds.Ground(3000, 60, 60, Plane));
        Run("rasterize-terrain --input ~/a.laz --output ~/whole.tif");

        Run("rasterize-terrain --input ~/a.laz --extent 25,25,35,35 --output ~/part.tif");

        Assert.Equal(
            Raster("whole.tif").Cells.Where(cell => cell is { X: > 25 and < 35, Y: > 25 and < 35 }),
            Raster("part.tif").Cells);
    }

    [Fact]
    public void A_tin_agrees_with_that_of_NetTopologySuite()
    {
        Point[] ground = Clouds.Ground(300, 40, 40, Clouds.Hills);
        Save("a.laz", ground);
        var builder = new DelaunayTriangulationBuilder();
        builder.SetSites([.. ground.Select(point => new CoordinateZ(point.X, point.Y, point.Z))]);
        Coordinate[][] triangles = [.. builder.GetTriangles(GeometryFactory.Default).Select(each => each.Coordinates)];
        double HeightAt(Coordinate place) =>
            triangles.Where(each => Triangle.Intersects(each[0], each[1], each[2], place))
            .Select(each => Triangle.InterpolateZ(place, each[0], each[1], each[2])).First();

        Run("rasterize-terrain --input ~/a.laz --chunk-size 9 --output ~/terrain.tif");

        Point[] inner = [.. Raster("terrain.tif").Cells.Where(cell => cell is { X: > 6 and < 34, Y: > 6 and < 34 })];
        inner.Select(cell => cell.Z).MustBeNear(inner.Select(cell => HeightAt(new Coordinate(cell.X, cell.Y))), 0.0051);
    }

    [Fact]
    public void Inverse_distance_agrees_with_brute_force()
    {
        Point[] ground = Clouds.Ground(200, 50, 50, Clouds.Hills);
        SaveTiles("tiles", ground, 25);
        double HeightAt(Point cell)
        {
            (double Weight, double Z)[] near =
                [.. ground.Select(point => (Distance: Math.Sqrt(point.SquaredDistanceTo(cell.X, cell.Y)), point.Z))
                .Order().Take(5).Where((point, rank) => point.Distance <= 4 || rank == 0)
                .Select(point => (Math.Pow(point.Distance, -1.5), point.Z))];
            return near.Sum(point => point.Weight * point.Z) / near.Sum(point => point.Weight);
        }

        Run(
            "rasterize-terrain --input ~/tiles --method knnidw --k 5 --p 1.5 --rmax 4 --shape bbox --chunk-size 11 "
            + "--output ~/t.tif");

        Raster("t.tif").Values.MustBeNear(Raster("t.tif").Cells.Select(HeightAt), 0.0051);
    }

    [Theory]
    [InlineData("bbox", true, true)]
    [InlineData("convex", true, false)]
    [InlineData("concave", false, false)]
    public void The_outline_of_an_L_decides_which_cells_get_a_value(string shape, bool fillsBay, bool fillsCorner)
    {
        SaveTiles("tiles", Clouds.Ground(40_000, 400, 400, Plane).Where(point => point.X < 150 || point.Y < 150), 200);

        Run($"rasterize-terrain --input ~/tiles --res 5 --shape {shape} --output ~/t.tif");
        Run($"rasterize-terrain --input ~/tiles --res 5 --shape {shape} --chunk-size 70 --output ~/chunked.tif");

        RasterFile terrain = Raster("t.tif");
        Raster("chunked.tif").MustEqual(terrain);
        Assert.Equal(
            (fillsBay, fillsCorner), (double.IsFinite(terrain.At(260, 260)), double.IsFinite(terrain.At(390, 390))));
        Assert.All(
            terrain.Cells.Where(cell => cell.X < 150 || cell.Y < 150), cell => Assert.True(double.IsFinite(cell.Z)));
    }

    [Fact]
    public void Max_gap_leaves_a_lake_open_and_drops_only_the_points_over_it()
    {
        Point[] shore =
            [.. Clouds.Ground(9000, 120, 120, Plane).Where(point => point.SquaredDistanceTo(60, 60) > 1600)];
        Save("a.laz", [.. shore, new Point(60, 60, 130), new Point(125, 60, 130)]);

        Run("rasterize-terrain --input ~/a.laz --max-gap 20 --output ~/open.tif");
        Run("rasterize-terrain --input ~/a.laz --output ~/bridged.tif");
        Outcome outcome = Run("normalize-height --input ~/a.laz --max-gap 20 --output ~/heights.laz");

        Assert.Equal(double.NaN, Raster("open.tif").At(60, 60));
        Assert.Equal(Plane(60.5, 59.5), Raster("bridged.tif").At(60, 60), 0.02);
        Assert.Equal(shore.Length + 1, Points("heights.laz").Header.PointCount);
        Assert.Contains("1 points have no ground within 20", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Water_is_terrain_and_a_bare_tile_borrows_from_its_neighbours()
    {
        Save("tiles/sea.laz", Clouds.Scatter(500, 30, 30, (_, _) => 7).Select(point => point with { Class = 9 }));
        Save(
            "tiles/wood.laz",
            Clouds.Scatter(500, 60, 30, (_, _) => 20).Select(point => point with { X = point.X + 30 }));

        Outcome outcome = Run("normalize-height --input ~/tiles --chunk-size 0 --output ~/heights");

        Assert.All(Points("heights/wood.laz")["Z"], height => Assert.Equal(13, height));
        Assert.Contains("nearest", outcome.Errors, StringComparison.Ordinal);
        Fails("normalize-height --input ~/tiles/wood.laz --output ~/x.laz", "no ground", "run classify_ground ");
    }

    [Theory]
    [InlineData("tin", 1)]
    [InlineData("tin", 2)]
    [InlineData("tin", 40)]
    [InlineData("kriging", 40)]
    [InlineData("knnidw", 1)]
    public void Ground_in_a_line_with_repeats_far_from_the_origin_gives_no_hole_or_spike(string method, int count)
    {
        Point[] line =
            [.. Enumerable.Range(0, count).Select(index => new Point(7e6 + index, 7e6 + index, 50, Class: 2))];
        Point[] repeats = [.. line.Select(point => point with { Z = 53 })];
        Save("a.laz", [.. repeats, .. line, new Point(7e6 + 9, 7e6, 70)]);

        Run($"rasterize-terrain --input ~/a.laz --method {method} --shape bbox --output ~/t.tif");

        Assert.All(Raster("t.tif").Values, height => Assert.Equal(50, height));
    }

    [Fact]
    public void Heights_keep_small_negatives_and_lead_back_to_the_elevations()
    {
        // At this scale, elevations fit in 32 bits only with their offset.
        Point[] cloud =
            [.. Clouds.Ground(400, 30, 30, (_, _) => 3000), new Point(15, 15, 2999.9), new Point(9, 9, 3025)];
        Point[] placed = [.. cloud.Select(point => point with { X = point.X + 3000, Y = point.Y + 3000 })];
        Save("a.laz", placed, new PointFileStyle(Scale: 1e-6, Offset: 3000));

        Run("normalize-height --input ~/a.laz --output ~/once.laz");
        Run("normalize-height --input ~/once.laz --output ~/twice.laz");
        Run("unnormalize-height --input ~/twice.laz --output ~/back.laz");

        Assert.Equal([.. Enumerable.Repeat(0.0, 400), -0.1, 25], Points("once.laz")["Z"]);
        Assert.Equal(placed, Points("back.laz").All);
        Assert.Equal(Points("a.laz").Header.Layout, Points("back.laz").Header.Layout);
        Fails("unnormalize-height --input ~/a.laz --output ~/x.laz", "Zref", "normalize_height");
    }

    [Theory]
    [InlineData("raster", 99, 97, 96)]
    [InlineData("tin", 98.7, 97, 96.9)]
    public void A_terrain_raster_serves_by_cell_or_interpolated(
        string method, double inside, double onCentre, double beyond)
    {
        SaveRaster("dtm.tif", [[1, 2, 3, 4], [1, 2, 3, 4], [1, 2, 3, double.NaN]], cellSize: 10);
        Save("a.laz", [new Point(8, 15, 100), new Point(25, 15, 100), new Point(method == "tin" ? 26 : 60, 20, 100)]);

        Run($"normalize-height --input ~/a.laz --method {method} --dtm ~/dtm.tif --output ~/heights.laz");

        Assert.Equal([inside, onCentre, beyond], Points("heights.laz")["Z"]);
        Refuses("normalize-height --input ~/a.laz --method raster --output ~/x.laz", "dtm");
    }

    [Fact]
    public void A_template_gives_its_cells_and_extent()
    {
        Save("a.laz", Clouds.Ground(3000, 60, 60, Plane));
        SaveRaster("template.tif", [[0, 0, 0], [0, 0, 0]], cellSize: 7.3);

        Run("rasterize-terrain --input ~/a.laz --template ~/template.tif --output ~/t.tif");

        Raster("t.tif").Values.MustBeNear(Raster("template.tif").Cells.Select(cell => Plane(cell.X, cell.Y)), 0.02);
    }

    private static double Plane(double x, double y) => 100 + 0.2 * x - 0.1 * y;
}
