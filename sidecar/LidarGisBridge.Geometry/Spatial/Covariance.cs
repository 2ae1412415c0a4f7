using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Spatial;

internal readonly record struct Covariance(double Xx, double Xy, double Xz, double Yy, double Yz, double Zz)
{
    /// <summary>The divisor is n - 1. One point gives zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Covariance Of(ReadOnlySpan<Point3> points)
    {
        Moments moments = default;
        foreach (Point3 point in points)
        {
            moments.Add(point - points[0]);
        }

        return moments.ToCovariance(points.Length, unit: 1);
    }
}

/// <summary>
/// The sums from which a covariance follows. Points are given as offsets from one of them, so little cancels.
/// </summary>
internal struct Moments
{
    private double x, y, z, xx, xy, xz, yy, yz, zz;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Point3 offset)
    {
        (double east, double north, double up) = offset;
        (x, y, z) = (x + east, y + north, z + up);
        (xx, xy, xz) = (xx + east * east, xy + east * north, xz + east * up);
        (yy, yz, zz) = (yy + north * north, yz + north * up, zz + up * up);
    }

    /// <param name="unit">The length of an offset of 1.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Covariance ToCovariance(double count, double unit)
    {
        double weight = unit * unit / (count * double.MaxNative(1, count - 1));
        return new Covariance(
            weight * (count * xx - x * x), weight * (count * xy - x * y), weight * (count * xz - x * z),
            weight * (count * yy - y * y), weight * (count * yz - y * z), weight * (count * zz - z * z));
    }
}
