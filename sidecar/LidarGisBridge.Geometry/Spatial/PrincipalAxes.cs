using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LidarGisBridge.Geometry.Spatial;

internal readonly record struct PrincipalAxis(double Value, Point3 Direction);

internal readonly record struct Covariance(double Xx, double Xy, double Xz, double Yy, double Yz, double Zz)
{
    /// <summary>The divisor is n - 1. One point gives zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Covariance Of(ReadOnlySpan<Point3> points)
    {
        Point3 sum = default;
        foreach (Point3 point in points)
        {
            sum += point - points[0];
        }

        Point3 mean = 1.0 / points.Length * sum;
        (double xx, double xy, double xz, double yy, double yz, double zz) = (0, 0, 0, 0, 0, 0);
        foreach (Point3 point in points)
        {
            (double x, double y, double z) = point - points[0] - mean;
            (xx, xy, xz, yy, yz, zz) = (xx + x * x, xy + x * y, xz + x * z, yy + y * y, yz + y * z, zz + z * z);
        }

        double weight = 1.0 / Math.Max(1, points.Length - 1);
        return new Covariance(weight * xx, weight * xy, weight * xz, weight * yy, weight * yz, weight * zz);
    }
}

/// <summary>The eigenvalues and unit eigenvectors of a covariance matrix.</summary>
internal readonly record struct PrincipalAxes(PrincipalAxis Largest, PrincipalAxis Medium, PrincipalAxis Smallest)
{
    private const int MostSweeps = 20;

    /// <summary>The divisor is n - 1. One point gives zeros and the coordinate axes.</summary>
    public static PrincipalAxes Of(ReadOnlySpan<Point3> points) => Of(Covariance.Of(points));

    public static PrincipalAxes OfCovariance(double xx, double xy, double xz, double yy, double yz, double zz) =>
        Of(new Covariance(xx, xy, xz, yy, yz, zz));

    /// <summary>
    /// Decomposes many matrices, four in the time of one. No result depends on the matrices beside it.
    /// </summary>
    public static void Of(ReadOnlySpan<Covariance> matrices, Span<PrincipalAxes> results)
    {
        for (int first = 0; first < matrices.Length; first += Lanes.Count)
        {
            Decompose(matrices[first..Math.Min(first + Lanes.Count, matrices.Length)], results[first..]);
        }
    }

    private static PrincipalAxes Of(Covariance matrix)
    {
        PrincipalAxes axes = default;
        Decompose([matrix], new Span<PrincipalAxes>(ref axes));
        return axes;
    }

    /// <summary>Jacobi's rotations, which unlike the closed formula keep small eigenvalues accurate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Decompose(ReadOnlySpan<Covariance> some, Span<PrincipalAxes> results)
    {
        (Covariance a, Covariance b) = (some[0], some[Math.Min(1, some.Length - 1)]);
        (Covariance c, Covariance d) = (some[Math.Min(2, some.Length - 1)], some[^1]);
        var x = new Axes { Value = Vector256.Create(a.Xx, b.Xx, c.Xx, d.Xx), X = Lanes.One };
        var y = new Axes { Value = Vector256.Create(a.Yy, b.Yy, c.Yy, d.Yy), Y = Lanes.One };
        var z = new Axes { Value = Vector256.Create(a.Zz, b.Zz, c.Zz, d.Zz), Z = Lanes.One };
        Lanes xy = Vector256.Create(a.Xy, b.Xy, c.Xy, d.Xy);
        Lanes xz = Vector256.Create(a.Xz, b.Xz, c.Xz, d.Xz);
        Lanes yz = Vector256.Create(a.Yz, b.Yz, c.Yz, d.Yz);
        Lanes negligible = 1e-17 * (x.Value + y.Value + z.Value);
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            Lanes goesOn = Vector256.GreaterThan(Vector256.Abs(xy) + Vector256.Abs(xz) + Vector256.Abs(yz), negligible);
            if (goesOn.ExtractMostSignificantBits() == 0)
            {
                break;
            }

            (xy, xz, yz) = (xy & goesOn, xz & goesOn, yz & goesOn);
            Rotate(ref x, ref y, ref xy, ref xz, ref yz);
            Rotate(ref x, ref z, ref xz, ref xy, ref yz);
            Rotate(ref y, ref z, ref yz, ref xy, ref xz);
        }

        Order(ref x, ref y);
        Order(ref y, ref z);
        Order(ref x, ref y);
        (y.Value, z.Value) = (Vector256.Max(y.Value, Lanes.Zero), Vector256.Max(z.Value, Lanes.Zero));
        for (int lane = 0; lane < some.Length; lane++)
        {
            results[lane] = new PrincipalAxes(x[lane], y[lane], z[lane]);
        }
    }

    /// <summary>Turns two axes so that the covariance between them vanishes. Those with the third turn along.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Rotate(
        ref Axes first, ref Axes second, ref Lanes between, ref Lanes ofFirst, ref Lanes ofSecond)
    {
        Lanes ratio = (second.Value - first.Value) / (between + between);
        Lanes tan = Vector256.AndNot(
            Vector256.CopySign(Lanes.One, ratio) / (Vector256.Abs(ratio) + Vector256.Sqrt(ratio * ratio + Lanes.One)),
            Vector256.Equals(between, Lanes.Zero));
        Lanes cos = Lanes.One / Vector256.Sqrt(tan * tan + Lanes.One);
        Lanes sin = tan * cos;
        (first.Value, second.Value) = (first.Value - tan * between, second.Value + tan * between);
        (first.X, second.X) = (cos * first.X - sin * second.X, sin * first.X + cos * second.X);
        (first.Y, second.Y) = (cos * first.Y - sin * second.Y, sin * first.Y + cos * second.Y);
        (first.Z, second.Z) = (cos * first.Z - sin * second.Z, sin * first.Z + cos * second.Z);
        (ofFirst, ofSecond) = (cos * ofFirst - sin * ofSecond, sin * ofFirst + cos * ofSecond);
        between = Lanes.Zero;
    }

    /// <summary>Swaps two axes in the lanes where the second has the greater value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Order(ref Axes first, ref Axes second)
    {
        Lanes swaps = Vector256.GreaterThan(second.Value, first.Value);
        Swap(ref first.Value, ref second.Value, swaps);
        Swap(ref first.X, ref second.X, swaps);
        Swap(ref first.Y, ref second.Y, swaps);
        Swap(ref first.Z, ref second.Z, swaps);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(ref Lanes first, ref Lanes second, Lanes where) => (first, second) =
        (Vector256.ConditionalSelect(where, second, first), Vector256.ConditionalSelect(where, first, second));

    /// <summary>One axis of each of four matrices.</summary>
    private struct Axes
    {
        public Lanes Value;
        public Lanes X;
        public Lanes Y;
        public Lanes Z;

        public readonly PrincipalAxis this[int lane] => new(Value[lane], new Point3(X[lane], Y[lane], Z[lane]));
    }
}
