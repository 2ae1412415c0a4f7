using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Planar;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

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
/// <remarks>
/// Three of the points, the corners, carry the plane. Taking that plane from each other point leaves a smaller system
/// that is symmetric and definite, and so needs no pivoting (Beatson, Light and Billings 2000). Its columns are the
/// other points, the origin and the heights.
/// </remarks>
internal sealed class RadialFit
{
    private const int Corners = 3;

    /// <summary>An area or a pivot this small, beside entries of about 1, is taken for zero.</summary>
    private const double Singular = 1e-11;

    private readonly int width;
    private readonly double[] x;
    private readonly double[] y;

    /// <summary>For each corner, a row of its barycentric coordinate in each column.</summary>
    private readonly double[] shares;

    /// <summary>For each corner, a row of its kernel.</summary>
    private readonly double[] cornerKernels;
    private readonly double[] system;

    public RadialFit(int mostPoints)
    {
        width = (mostPoints / Lanes.Count + 1) * Lanes.Count;
        (x, y) = (new double[width], new double[width]);
        (shares, cornerKernels) = (new double[Corners * width], new double[Corners * width]);
        system = new double[mostPoints * width];
    }

    /// <summary>The height at the origin; NaN when the points lie in a line.</summary>
    /// <param name="points">In different places, with X and Y scaled to about 1. They are put in another order.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AtOrigin<TKernel>(Span<Point3> points, TKernel kernel)
        where TKernel : struct, IRadialKernel
    {
        if (points.Length < Corners || !(Math.Abs(PutCornersFirst(points)) > Singular))
        {
            return double.NaN;
        }

        int count = points.Length - Corners;
        int vectorCount = (count + 1) / Lanes.Count + 1;
        SetColumns(points);
        for (int corner = 0; corner < Corners; corner++)
        {
            Evaluate(points[corner], kernel, cornerKernels.AsSpan(corner * width, width), 0, vectorCount, count);
        }

        (Point2 a, Point2 b, Point2 c) = (points[0].Plan, points[1].Plan, points[2].Plan);
        Lanes sides =
            kernel.Of(Vector256.Create(b.SquaredDistanceTo(c), a.SquaredDistanceTo(c), a.SquaredDistanceTo(b), 1));
        for (int row = 0; row < count; row++)
        {
            Span<double> entries = system.AsSpan(row * width, width);
            Evaluate(points[Corners + row], kernel, entries, row / Lanes.Count, vectorCount, count);
            entries[row] = 0;
            SubtractPlane(row, new Point3(sides[0], sides[1], sides[2]), vectorCount);
        }

        return SharesOf(count).Dot(new Point3(points[0].Z, points[1].Z, points[2].Z)) + Eliminate(count, vectorCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Lanes> LanesOf(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double DoubleArea(in Point3 a, in Point3 b, in Point3 c) =>
        (b.X - a.X) * (c.Y - a.Y) - (b.Y - a.Y) * (c.X - a.X);

    /// <summary>Chooses a wide triangle, and returns twice its area.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double PutCornersFirst(Span<Point3> points)
    {
        (points[0], points[^1]) = (points[^1], points[0]);
        for (int corner = 1; corner < Corners; corner++)
        {
            (int best, double most) = (corner, 0);
            for (int index = corner; index < points.Length; index++)
            {
                double size = corner == 1
                    ? points[0].Plan.SquaredDistanceTo(points[index].Plan)
                    : Math.Abs(DoubleArea(points[0], points[1], points[index]));
                best += (index - best) & -(size > most ? 1 : 0);
                most = double.MaxNative(most, size);
            }

            (points[corner], points[best]) = (points[best], points[corner]);
        }

        return DoubleArea(points[0], points[1], points[2]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Point3 SharesOf(int column) => new(shares[column], shares[width + column], shares[2 * width + column]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetColumns(ReadOnlySpan<Point3> points)
    {
        double scale = 1 / DoubleArea(points[0], points[1], points[2]);
        int count = points.Length - Corners;
        for (int column = 0; column <= count; column++)
        {
            Point3 point = column < count ? points[Corners + column] : default;
            (x[column], y[column]) = (point.X, point.Y);
            shares[column] = scale * DoubleArea(point, points[1], points[2]);
            shares[width + column] = scale * DoubleArea(point, points[2], points[0]);
            shares[2 * width + column] = scale * DoubleArea(point, points[0], points[1]);
        }

        shares[count + 1] = shares[width + count + 1] = shares[2 * width + count + 1] = 0;
    }

    /// <summary>Sets some vectors of a point's row to its kernel, and the last column to its height.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Evaluate<TKernel>(in Point3 point, TKernel kernel, Span<double> row, int first, int end, int count)
        where TKernel : struct, IRadialKernel
    {
        for (int at = first; at < end; at++)
        {
            Lanes east = LanesOf(x)[at] - Vector256.Create(point.X), north = LanesOf(y)[at] - Vector256.Create(point.Y);
            LanesOf(row)[at] = kernel.Of(east * east + north * north);
        }

        row[count + 1] = point.Z;
    }

    /// <param name="sides">The kernel along the side opposite each corner.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractPlane(int row, Point3 sides, int vectorCount)
    {
        (double a, double b, double c) = SharesOf(row);
        double toA = cornerKernels[row] - b * sides.Z - c * sides.Y;
        double toB = cornerKernels[width + row] - a * sides.Z - c * sides.X;
        double toC = cornerKernels[2 * width + row] - a * sides.Y - b * sides.X;
        int across = width / Lanes.Count;
        Span<Lanes> entries = LanesOf(system).Slice(row * across, across);
        ReadOnlySpan<Lanes> kernels = LanesOf(cornerKernels);
        ReadOnlySpan<Lanes> plane = LanesOf(shares);
        for (int at = row / Lanes.Count; at < vectorCount; at++)
        {
            entries[at] -= a * kernels[at] + b * kernels[across + at] + c * kernels[2 * across + at]
                + (toA * plane[at] + toB * plane[across + at] + toC * plane[2 * across + at]);
        }
    }

    /// <summary>Eliminates in the upper triangle, and returns how far the surface is above the plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Eliminate(int count, int vectorCount)
    {
        Span<Lanes> vectors = LanesOf(system);
        (int across, double rise) = (width / Lanes.Count, 0);
        for (int step = 0; step < count; step++)
        {
            ReadOnlySpan<double> pivot = system.AsSpan(step * width, width);
            if (!(Math.Abs(pivot[step]) > Singular))
            {
                return double.NaN;
            }

            double reciprocal = 1 / pivot[step];
            rise += pivot[count] * pivot[count + 1] * reciprocal;
            for (int row = step + 1; row < count; row++)
            {
                Lanes factor = Vector256.Create(pivot[row] * reciprocal);
                for (int at = row / Lanes.Count; at < vectorCount; at++)
                {
                    vectors[row * across + at] -= factor * vectors[step * across + at];
                }
            }
        }

        return rise;
    }
}
