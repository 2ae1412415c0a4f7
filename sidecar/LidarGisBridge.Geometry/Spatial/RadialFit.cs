using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Spatial;

/// <summary>A function of the squared distance between two places, scaled to about 1.</summary>
internal interface IRadialKernel
{
    double Of(double squaredDistance);
}

/// <summary>
/// The surface through some points that is a plane plus a kernel around each. With a variogram that is universal
/// kriging, and with r² ln r a thin-plate spline.
/// </summary>
internal sealed class RadialFit(int mostPoints)
{
    private const int PlaneTerms = 3;

    private readonly double[] rows = new double[(mostPoints + PlaneTerms) * (mostPoints + PlaneTerms + 1)];
    private readonly double[] weights = new double[mostPoints + PlaneTerms];

    /// <summary>The height at the origin; NaN when the points lie in a line.</summary>
    /// <param name="points">In different places, with X and Y scaled to about 1.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AtOrigin<TKernel>(ReadOnlySpan<Point3> points, TKernel kernel)
        where TKernel : struct, IRadialKernel
    {
        (int count, int width) = (points.Length, points.Length + PlaneTerms + 1);
        Span<double> system = rows.AsSpan(0, (width - 1) * width);
        system.Clear();
        for (int row = 0; row < count; row++)
        {
            Point2 place = points[row].Plan;
            for (int column = 0; column < row; column++)
            {
                system[row * width + column] = kernel.Of(place.SquaredDistanceTo(points[column].Plan));
                system[column * width + row] = system[row * width + column];
            }

            system[row * width + count] = system[count * width + row] = 1;
            system[row * width + count + 1] = system[(count + 1) * width + row] = place.X;
            system[row * width + count + 2] = system[(count + 2) * width + row] = place.Y;
            system[row * width + width - 1] = kernel.Of(place.SquaredDistanceTo(default));
        }

        system[count * width + width - 1] = 1;
        double height = LinearSystem.TrySolve(system, weights.AsSpan(0, width - 1)) ? 0 : double.NaN;
        for (int index = 0; index < count; index++)
        {
            height += weights[index] * points[index].Z;
        }

        return height;
    }
}
