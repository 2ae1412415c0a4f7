using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Spatial;

internal readonly record struct PrincipalAxis(double Value, Point3 Direction);

/// <summary>The eigenvalues and unit eigenvectors of a covariance matrix.</summary>
internal readonly record struct PrincipalAxes(PrincipalAxis Largest, PrincipalAxis Medium, PrincipalAxis Smallest)
{
    private const int MostSweeps = 20;

    /// <summary>With the divisor n - 1. One point gives zeros and the coordinate axes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PrincipalAxes Of(ReadOnlySpan<Point3> points)
    {
        Point3 sum = default;
        foreach (Point3 point in points)
        {
            sum += point - points[0];
        }

        Point3 mean = 1.0 / points.Length * sum;
        (Point3 byX, Point3 byY, Point3 byZ) = (default, default, default);
        foreach (Point3 point in points)
        {
            Point3 offset = point - points[0] - mean;
            (byX, byY, byZ) = (byX + offset.X * offset, byY + offset.Y * offset, byZ + offset.Z * offset);
        }

        double share = 1.0 / Math.Max(1, points.Length - 1);
        return OfCovariance(share * byX.X, share * byX.Y, share * byX.Z, share * byY.Y, share * byY.Z, share * byZ.Z);
    }

    /// <summary>Jacobi's rotations, which unlike the closed formula keep small eigenvalues accurate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PrincipalAxes OfCovariance(double xx, double xy, double xz, double yy, double yz, double zz)
    {
        PrincipalAxis x = new(xx, new Point3(1, 0, 0));
        PrincipalAxis y = new(yy, new Point3(0, 1, 0));
        PrincipalAxis z = new(zz, new Point3(0, 0, 1));
        double negligible = 1e-17 * (xx + yy + zz);
        for (int sweep = 0; sweep < MostSweeps && Math.Abs(xy) + Math.Abs(xz) + Math.Abs(yz) > negligible; sweep++)
        {
            Rotate(ref x, ref y, ref xy, ref xz, ref yz);
            Rotate(ref x, ref z, ref xz, ref xy, ref yz);
            Rotate(ref y, ref z, ref yz, ref xy, ref xz);
        }

        (x, y) = y.Value > x.Value ? (y, x) : (x, y);
        (y, z) = z.Value > y.Value ? (z, y) : (y, z);
        (x, y) = y.Value > x.Value ? (y, x) : (x, y);
        return new PrincipalAxes(x, y with { Value = Math.Max(y.Value, 0) }, z with { Value = Math.Max(z.Value, 0) });
    }

    /// <summary>Turns two axes so that the covariance between them vanishes. Those with the third turn along.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Rotate(
        ref PrincipalAxis first, ref PrincipalAxis second, ref double between, ref double ofFirst, ref double ofSecond)
    {
        if (between == 0)
        {
            return;
        }

        double ratio = (second.Value - first.Value) / (2 * between);
        double tan = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(ratio * ratio + 1));
        double cos = 1 / Math.Sqrt(tan * tan + 1);
        double sin = tan * cos;
        (first, second) = (
            new PrincipalAxis(first.Value - tan * between, cos * first.Direction - sin * second.Direction),
            new PrincipalAxis(second.Value + tan * between, sin * first.Direction + cos * second.Direction));
        (ofFirst, ofSecond) = (cos * ofFirst - sin * ofSecond, sin * ofFirst + cos * ofSecond);
        between = 0;
    }
}
