using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Spatial;

/// <summary>A function of the squared distance between two places, scaled to about 1.</summary>
internal interface IRadialKernel
{
    Vector256<double> Of(Vector256<double> squaredDistances);
}

/// <summary>
/// The surface through some points that is a plane plus a kernel around each. With a variogram that is universal
/// kriging, and with r² ln r a thin-plate spline.
/// </summary>
internal sealed class RadialFit(int mostPoints)
{
    private const int PlaneTerms = 3;

    private readonly double[] rows =
        new double[(mostPoints + PlaneTerms) * LinearSystem.WidthFor(mostPoints + PlaneTerms)];
    private readonly double[] kernels = new double[mostPoints * (mostPoints + 1) / 2 + Vector256<double>.Count];
    private readonly double[] weights = new double[mostPoints + PlaneTerms];

    /// <summary>The height at the origin; NaN when the points lie in a line.</summary>
    /// <param name="points">In different places, with X and Y scaled to about 1.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AtOrigin<TKernel>(ReadOnlySpan<Point3> points, TKernel kernel)
        where TKernel : struct, IRadialKernel
    {
        (int count, int size) = (points.Length, points.Length + PlaneTerms);
        int width = LinearSystem.WidthFor(size);
        Span<double> system = rows.AsSpan(0, size * width);
        system.Clear();
        EvaluateKernels(points, kernel);
        for (int row = 0, next = 0; row < count; row++)
        {
            Point2 place = points[row].Plan;
            for (int column = 0; column < row; column++)
            {
                system[row * width + column] = system[column * width + row] = kernels[next++];
            }

            system[row * width + count] = system[count * width + row] = 1;
            system[row * width + count + 1] = system[(count + 1) * width + row] = place.X;
            system[row * width + count + 2] = system[(count + 2) * width + row] = place.Y;
            system[row * width + size] = kernels[next++];
        }

        system[count * width + size] = 1;
        double height = LinearSystem.TrySolve(system, weights.AsSpan(0, size)) ? 0 : double.NaN;
        for (int index = 0; index < count; index++)
        {
            height += weights[index] * points[index].Z;
        }

        return height;
    }

    /// <summary>Evaluates the kernel from each point to those before it, and then to the origin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EvaluateKernels<TKernel>(ReadOnlySpan<Point3> points, TKernel kernel)
        where TKernel : struct, IRadialKernel
    {
        int count = 0;
        for (int row = 0; row < points.Length; row++)
        {
            Point2 place = points[row].Plan;
            for (int column = 0; column < row; column++)
            {
                kernels[count++] = place.SquaredDistanceTo(points[column].Plan);
            }

            kernels[count++] = place.SquaredDistanceTo(default);
        }

        kernels.AsSpan(count, Vector256<double>.Count).Fill(1);
        for (int first = 0; first < count; first += Vector256<double>.Count)
        {
            kernel.Of(Vector256.Create(kernels, first)).CopyTo(kernels, first);
        }
    }
}
