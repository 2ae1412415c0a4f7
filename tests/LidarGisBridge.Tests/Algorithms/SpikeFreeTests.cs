namespace LidarGisBridge.Tests.Algorithms;

public class SpikeFreeTests : Workspace
{
    [Theory]
    [InlineData("spikefree --freeze-distance 1.5")]
    [InlineData("lspikefree")]
    public void Pulses_that_pierce_a_crown_leave_no_pits_and_a_clearing_stays_open(string method)
    {
        static bool IsClearing(double x, double y, double radius) => double.Hypot(x - 20, y - 20) < radius;
        static double Top(double x, double y) => IsClearing(x, y, 6) ? 0 : 20 + 0.1 * x;
        SaveTiles("tiles", Clouds.Scatter(25_000, 40, 40, Top).Select((point, index) =>
            index % 4 == 0 ? point with { Z = Math.Round(point.Z * (index % 7) / 8, 2) } : point), 20);

        Run($"rasterize-canopy --input ~/tiles --method {method} --res 0.5 --output ~/out.tif");

        Point[] cells = [.. Raster("out.tif").Cells.Where(cell => cell.X is > 2 and < 38 && cell.Y is > 2 and < 38
            && IsClearing(cell.X, cell.Y, 5) == IsClearing(cell.X, cell.Y, 7))];
        cells.Select(cell => cell.Z).MustBeNear(cells.Select(cell => Top(cell.X, cell.Y)), 0.02);
    }

    [Theory]
    [InlineData(9.5, 9.5)]
    [InlineData(9.49, 10)]
    public void A_point_within_the_height_buffer_still_refines_a_small_triangle(double z, double expected)
    {
        Save("a.laz", [new(0.1, 0.2, 10), new(0.9, 0.2, 10), new(0.5, 0.9, 10), new(0.5, 0.5, z)]);

        Run("rasterize-canopy --input ~/a.laz --method spikefree --output ~/out.tif");

        Assert.Equal([expected], Raster("out.tif").Values);
    }

    [Fact]
    public void When_nothing_freezes_it_is_the_triangulation_of_all_points()
    {
        Save("a.laz", Clouds.Thicket(2000, 30));
        const string Call = "rasterize-canopy --input ~/a.laz --max-gap 10";

        Run($"{Call} --method spikefree --height-buffer 30 --freeze-distance 0.01 --output ~/a.tif");
        Run($"{Call} --method dsmtin --highest false --output ~/b.tif");

        Raster("a.tif").Values.MustBeNear(Raster("b.tif").Values, 0.0011);
    }

    [Fact]
    public void The_freeze_distance_of_lspikefree_follows_the_density()
    {
        // On the left pulses are 0.25 apart, and on the right 1.25. Each side has a hole that is about 3 wide.
        static IEnumerable<Point> Side(double west, double spacing) =>
            from column in Enumerable.Range(0, (int)(15 / spacing))
            from row in Enumerable.Range(0, (int)(15 / spacing))
            let x = (column + 0.5) * spacing
            let y = (row + 0.5) * spacing
            select new Point(west + x, y, double.Hypot(x - 7.5, y - 7.5) < 1.5 ? 0 : 20);
        Save("a.laz", [.. Side(0, 0.25), .. Side(15, 1.25)]);

        Run("rasterize-canopy --input ~/a.laz --method lspikefree --intercept 1.42 --slope 2.5 --output ~/out.tif");

        Assert.Equal([0, 20], [Raster("out.tif").At(7.5, 7.5), Raster("out.tif").At(22.5, 7.5)]);
    }

    [Theory]
    [InlineData("spikefree")]
    [InlineData("lspikefree")]
    public void Chunks_and_tiles_do_not_change_the_surface_even_of_points_on_a_lattice(string method)
    {
        Point[] cloud = [.. Clouds.Forest(100, 100, 8).Select(point => point with
        {
            X = Math.Round(point.X, 1),
            Y = Math.Round(point.Y, 1),
        })];
        Save("a.laz", cloud);
        SaveTiles("tiles", cloud, 40);

        Run($"rasterize-canopy --input ~/a.laz --method {method} --res 0.5 --output ~/a.tif");
        Run($"rasterize-canopy --input ~/tiles --method {method} --res 0.5 --chunk-size 35 --output ~/b.tif");

        Raster("b.tif").MustEqual(Raster("a.tif"));
    }

    [Fact]
    public void A_large_chunk_which_is_drawn_in_squares_gives_the_surface_of_small_ones()
    {
        static bool IsPond(Point point) => double.Hypot(point.X - 55, point.Y - 60) < 8;
        Save("a.laz", Clouds.Thicket(450_000, 110).Where(point => !IsPond(point)));
        const string Call = "rasterize-canopy --input ~/a.laz --method spikefree --res 0.5 --freeze-distance 0.5";

        Run($"{Call} --chunk-size 500 --output ~/a.tif");
        Run($"{Call} --chunk-size 56 --chunk-alignment 0,0 --output ~/b.tif");

        Raster("a.tif").MustEqual(Raster("b.tif"));
        Assert.False(double.IsNaN(Raster("a.tif").At(55.25, 60.25)));
    }

    [Fact]
    public void A_line_of_points_and_an_unlimited_gap_are_refused()
    {
        Save("a.laz", Enumerable.Range(0, 9).Select(index => new Point(index, index, index)));

        Fails("rasterize-canopy --input ~/a.laz --method spikefree --output ~/a.tif", "No triangle");
        Refuses("rasterize-canopy --input ~/a.laz --method spikefree --max-gap 0 --output ~/a.tif", "max_gap");
    }
}
