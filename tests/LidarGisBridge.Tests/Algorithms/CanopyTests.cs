namespace LidarGisBridge.Tests.Algorithms;

public class CanopyTests : Workspace
{
    private const double Empty = double.NaN;

    [Theory]
    [InlineData(100)]
    [InlineData(10)]
    [InlineData(6)]
    public void Each_point_goes_to_one_cell_by_one_rule(int centimetres)
    {
        Point[] cloud = [.. Clouds.Thicket(20_000, 12).Where(point => point.Y > 0)];
        SaveTiles("tiles", cloud, 5);
        var cells = cloud.ToLookup(point =>
            ((int)Math.Round(100 * point.X) / centimetres, ((int)Math.Round(100 * point.Y) - 1) / centimetres));
        IEnumerable<Point> In(Point cell) =>
            cells[((int)(100 * cell.X / centimetres), (int)(100 * cell.Y / centimetres))];
        Save("tiles/corner.laz", [new Point(-1, -1.01, 0)]);

        Run($"rasterize-canopy --input ~/tiles --res {centimetres / 100.0} --output ~/c.tif");
        Run($"rasterize-density --input ~/tiles --res {centimetres / 100.0} --output ~/d.tif");

        Point[] Inside(string name) => [.. Raster(name).Cells.Where(cell => cell is { X: > 0, Y: > 0 })];
        Inside("c.tif").Select(cell => cell.Z)
            .MustBeNear(Inside("c.tif").Select(cell => In(cell).Max(point => (double?)point.Z) ?? Empty), 1e-5);
        Inside("d.tif").Select(cell => cell.Z * centimetres * centimetres / 1e4)
            .MustBeNear(Inside("d.tif").Select(cell => (double)In(cell).Count()), 1e-4);
    }

    [Fact]
    public void A_ring_replaces_its_point()
    {
        Save("a.laz", [new Point(0.5, 0.5, 1), new Point(2.5, 2.5, 9), new Point(4.5, 4.5, 1)]);

        Run("rasterize-canopy --input ~/a.laz --subcircle 1 --output ~/c.tif");

        Assert.Equal([9, 9, 9, 9, Empty, 9, 9, 9, 9], Raster("c.tif").Window(1, 4, 3, 3));
    }

    [Theory]
    [InlineData("--na-fill tin")]
    [InlineData("--na-fill kriging")]
    [InlineData("--method dsmtin")]
    [InlineData("--method dsmtin --highest false")]
    [InlineData("--method pitfree --max-edge 0,3 --subcircle 0.01")]
    public void A_sparse_slope_comes_out_without_holes_in_any_chunks(string options)
    {
        SaveTiles("tiles", Clouds.Scatter(900, 40, 40, (x, _) => 3 + 0.1 * x), 20);

        Run($"rasterize-canopy --input ~/tiles {options} --output ~/c.tif");
        Run($"rasterize-canopy --input ~/tiles {options} --chunk-size 9 --output ~/chunked.tif");

        Point[] inner = [.. Raster("c.tif").Cells.Where(cell => cell is { X: > 4 and < 36, Y: > 4 and < 36 })];
        inner.Select(cell => cell.Z).MustBeNear(inner.Select(cell => 3 + 0.1 * cell.X), 0.08);
        Raster("chunked.tif").MustEqual(Raster("c.tif"));
    }

    [Fact]
    public void Pitfree_closes_a_pit_that_dsmtin_keeps()
    {
        Save(
            "a.laz",
            Enumerable.Range(0, 81).Select(index => new Point(index % 9 + 0.5, index / 9 + 0.5, index == 40 ? 1 : 20)));

        Run("rasterize-canopy --input ~/a.laz --method dsmtin --output ~/tin.tif");
        Run("rasterize-canopy --input ~/a.laz --method pitfree --max-edge 0,3 --output ~/free.tif");

        Assert.Equal((1, 20), (Raster("tin.tif").At(4.5, 4.5), Raster("free.tif").At(4.5, 4.5)));
        Fails("rasterize-canopy --input ~/a.laz --method dsmtin --max-edge 0.5 --res 2 --output ~/x.tif", "max_edge");
    }

    [Fact]
    public void A_pitfree_layer_needs_more_than_three_points()
    {
        Point[] low = Clouds.Scatter(400, 10, 10, (_, _) => 1);
        Save("a.laz", [.. low, new Point(2.5, 2.5, 20), new Point(7.5, 2.5, 20), new Point(5.5, 7.5, 20)]);

        Run("rasterize-canopy --input ~/a.laz --method pitfree --max-edge 0,0 --output ~/c.tif");

        Assert.Equal(1, Raster("c.tif").At(5.5, 4.5));
    }

    [Fact]
    public void Triangles_need_first_returns()
    {
        Save("a.laz", Clouds.Thicket(100, 10).Select(point => point with { Return = 0, Returns = 0 }));

        Run("rasterize-canopy --input ~/a.laz --output ~/c.tif");

        Fails("rasterize-canopy --input ~/a.laz --method dsmtin --output ~/x.tif", "unpopulated");
    }

    [Theory]
    [InlineData("rasterize-canopy --output ~/c.tif")]
    [InlineData("pixel-metrics --metrics z=max(Z) --output ~/m.tif")]
    public void Noise_that_takes_part_is_warned_of_with_its_filter(string call)
    {
        Save("a.laz", [.. Clouds.Thicket(2000, 20), new Point(5, 5, -40, Class: 7), new Point(6, 6, 300, Class: 18)]);

        Assert.Matches("2 points .* -drop_class 7 18", Run($"{call} --input ~/a.laz").Errors);
        Assert.DoesNotContain(
            "warning", Run($"{call} --input ~/a.laz --filter \"-drop_class 7 18\"").Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Point_and_pulse_density_come_apart_and_fine_cells_are_warned_of()
    {
        Save("a.laz", Enumerable.Range(0, 12).Select(index => new Point(index < 8 ? 1 : 5, 1, 0) { Time = index / 4 }));
        Save("sparse.laz", Clouds.Thicket(400, 20));
        Run("add-attribute --input ~/a.laz --name pulseID --value gpstime --output ~/pulses.laz");

        Run("rasterize-density --input ~/pulses.laz --res 2 --output ~/d.tif");
        Outcome fine = Run("rasterize-canopy --input ~/sparse.laz --res 0.25 --output ~/c.tif");

        Assert.Equal([2, 0, 1], Raster("d.tif").Band("point_density"));
        Assert.Equal([0.5, 0, 0.25], Raster("d.tif").Band("pulse_density"));
        Assert.Contains("Pulses are about 0.99 apart", fine.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Filling_closes_holes_and_pits_and_keeps_gaps()
    {
        SaveRaster(
            "c.tif",
            [
                [9, 9, 9, 9, 9, 9, 9, 9],
                [9, Empty, 9, 1, 9, 0, 0, 9],
                [9, 9, 9, 9, 9, 0, 0, 9],
                [9, 9, 9, 9, 9, 9, 9, 9],
            ]);

        Run("fill-canopy --input ~/c.tif --chunk-size 3 --output ~/filled.tif");
        Run("fill-canopy --input ~/c.tif --sigma 0.5 --output ~/smooth.tif");

        Assert.Equal([9, 9, 9, 9, 9, 0, 0, 9], Raster("filled.tif").Window(0, 3, 8, 1));
        Assert.Equal(9, Raster("smooth.tif").At(1.5, 2.5), 1e-4);
        Assert.InRange(Raster("smooth.tif").At(5.5, 2.5), 1, 4);
    }

    [Theory]
    [InlineData("circle", "average")]
    [InlineData("square", "average")]
    [InlineData("circle", "gaussian")]
    public void Smoothing_agrees_with_brute_force_and_can_be_undone(string shape, string method)
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Thicket(1500, 20), 10);
        double Weight(Point center, Point other) =>
            (shape == "square"
                ? Math.Max(Math.Abs(other.X - center.X), Math.Abs(other.Y - center.Y))
                : Math.Sqrt(other.SquaredDistanceTo(center.X, center.Y))) > 1.5 + 1e-9
                ? 0
                : method == "average" ? 1 : Math.Exp(-2 * other.SquaredDistanceTo(center.X, center.Y));

        Run($"smooth-height --input ~/tiles --size 3 --shape {shape} --method {method} --chunk-size 7 "
            + "--output ~/s.laz");
        Run("unsmooth-height --input ~/s.laz --output ~/back.laz");

        Points("s.laz")["Z"].MustBeNear(
            cloud.Select(center =>
                cloud.Sum(other => Weight(center, other) * other.Z) / cloud.Sum(other => Weight(center, other))),
            0.00501);
        Assert.Equal(cloud, Points("back.laz").All);
    }
}
