namespace LidarGisBridge.Tests.Algorithms;

public class RasterFilterTests : Workspace
{
    [Theory]
    [InlineData("mean")]
    [InlineData("median")]
    [InlineData("min")]
    [InlineData("max")]
    [InlineData("sum")]
    public void A_moving_window_agrees_with_brute_force_and_fills_the_rim_of_a_hole(string function)
    {
        var random = new Random(1);
        SaveRaster("in.tif", Rows(24, 18, (x, y) => x is > 4 and < 13 && y < 9 ? double.NaN : random.Next(50)), 0.5);
        Point[] filled = Raster("in.tif").Filled;
        double Expected(Point cell)
        {
            double[] near = [.. filled.Where(other => other.SquaredDistanceTo(cell.X, cell.Y) <= 1)
                .Select(other => other.Z).Order()];
            return near.Length == 0 ? double.NaN : function switch
            {
                "mean" => near.Average(),
                "median" => (near[(near.Length - 1) / 2] + near[near.Length / 2]) / 2,
                "min" => near[0],
                "max" => near[^1],
                _ => near.Sum(),
            };
        }

        Run($"focal-raster --input ~/in.tif --size 2 --fun {function} --chunk-size 4 --output ~/out.tif");

        Raster("out.tif").Values.MustBeNear(Raster("in.tif").Cells.Select(Expected), 1e-5);
        Assert.Contains(double.NaN, Raster("out.tif").Values);
    }

    [Fact]
    public void Smoothing_leaves_a_slope_its_rim_and_its_holes_as_they_are()
    {
        SaveRaster("in.tif", Rows(30, 20, (x, y) => x == 9 && y > 5 ? double.NaN : 0.5 * x - 0.25 * y));
        SaveRaster("one.tif", [[7]]);

        Run("smooth-terrain --input ~/in.tif --chunk-size 8 --output ~/out.tif");
        Run("smooth-terrain --input ~/one.tif --output ~/one_out.tif");

        Assert.Equal(Raster("in.tif").Values, Raster("out.tif").Values);
        Assert.Equal([7], Raster("one_out.tif").Values);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.5)]
    public void Smoothing_takes_off_bumps_and_keeps_a_bank_and_a_ditch(double cellSize)
    {
        static double Across(double x, double y) => x + 0.3 * y;
        static double Land(double x, double y) => 0.1 * y + 1.5 * Math.Clamp(Across(x, y) - 20, 0, 1)
            - Math.Clamp(1.5 - 0.75 * Math.Abs(Across(x, y) - 55), 0, 1);
        var random = new Random(1);
        (int width, int height) = ((int)(70 / cellSize), (int)(30 / cellSize));
        SaveRaster("in.tif", Rows(width, height, (x, y) =>
            Land((x + 0.5) * cellSize, 30 - (y + 0.5) * cellSize) + 0.3 * (random.NextDouble() - 0.5)), cellSize);

        Run("smooth-terrain --input ~/in.tif --output ~/out.tif");

        double ErrorNear(double place, double distance) => Raster("out.tif").Cells
            .Where(cell => Math.Abs(Across(cell.X, cell.Y) - place) < distance)
            .Average(cell => Math.Abs(cell.Z - Land(cell.X, cell.Y)));
        Assert.InRange(ErrorNear(37, 8), 0, 0.025);
        Assert.InRange(ErrorNear(20.5, 2), 0, 0.12);
        Assert.InRange(ErrorNear(55, 0.7), 0, 0.15);
    }

    private static double[][] Rows(int width, int height, Func<int, int, double> value) =>
        [.. Enumerable.Range(0, height).Select(y => Enumerable.Range(0, width).Select(x => value(x, y)).ToArray())];
}
