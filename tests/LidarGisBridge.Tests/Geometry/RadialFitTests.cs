using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Tests.Geometry;

public class RadialFitTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(12)]
    [InlineData(31)]
    public void The_height_is_that_of_the_full_system(int count)
    {
        var random = new Random(count);
        var fit = new RadialFit(count);
        for (int trial = 0; trial < 16; trial++)
        {
            // The lanes differ in their numbers of points, and some stay empty.
            Point3[][] surfaces = [.. Enumerable.Range(0, 1 + trial % RadialFit.LaneCount).Select(lane =>
                Enumerable.Range(0, lane == 1 ? count : random.Next(3, count + 1))
                    .Select(_ => new Point3(2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1, random.Next(100)))
                    .ToArray())];
            Array.ForEach(surfaces, points => fit.Add(points));

            Vector256<double> heights = fit.AtOrigins(default(Cone));

            Assert.All(surfaces, (points, lane) => Assert.Equal(SolveInFull(points), heights[lane], 1e-6));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    public void Points_in_a_line_give_no_height_and_leave_the_other_lanes_alone(int count)
    {
        Point3[] square = [new(-1, -1, 3), new(1, -1, 0), new(-1, 1, 5), new(1, 0.5, 9)];
        var fit = new RadialFit(8);
        fit.Add([.. Enumerable.Range(1, count).Select(step => new Point3(0.1 * step, 0.3 * step - 1, step))]);
        fit.Add(square);

        Vector256<double> heights = fit.AtOrigins(default(Cone));

        Assert.Equal(double.NaN, heights[0]);
        Assert.Equal(SolveInFull(square), heights[1], 1e-9);
    }

    private static double SolveInFull(Point3[] points)
    {
        (int size, int width) = (points.Length + 3, LinearSystem.WidthFor(points.Length + 3));
        double[] TermsAt(Point3 place) =>
            [.. points.Select(point => Math.Sqrt(point.Plan.SquaredDistanceTo(place.Plan))), 1, place.X, place.Y];
        double[] rows = new double[size * width];
        foreach ((int row, Point3 point) in points.Index())
        {
            foreach ((int column, double term) in TermsAt(point).Index())
            {
                rows[row * width + column] = rows[column * width + row] = term;
            }

            rows[row * width + size] = point.Z;
        }

        double[] coefficients = new double[size];
        Assert.True(LinearSystem.TrySolve(rows, coefficients));
        return coefficients.Zip(TermsAt(default), (coefficient, term) => coefficient * term).Sum();
    }

    private readonly struct Cone : IRadialKernel
    {
        public Vector256<double> Of(Vector256<double> squaredDistances) => Vector256.Sqrt(squaredDistances);
    }
}
