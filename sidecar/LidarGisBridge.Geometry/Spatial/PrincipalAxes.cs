using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace LidarGisBridge.Geometry.Spatial;

internal readonly record struct PrincipalAxis(double Value, Point3 Direction);

/// <summary>The eigenvalues and unit eigenvectors of a covariance matrix.</summary>
internal readonly record struct PrincipalAxes(PrincipalAxis Largest, PrincipalAxis Medium, PrincipalAxis Smallest)
{
    private const int MostSweeps = 20;

    /// <summary>The divisor is n - 1. One point gives zeros and the coordinate axes.</summary>
    public static PrincipalAxes Of(ReadOnlySpan<Point3> points) => Of(Covariance.Of(points));

    public static PrincipalAxes OfCovariance(double xx, double xy, double xz, double yy, double yz, double zz) =>
        Of(new Covariance(xx, xy, xz, yy, yz, zz));

    /// <summary>
    /// Decomposes many matrices, eight in about the time of one. No result depends on the matrices beside it.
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
        Span<double> table = stackalloc double[6 * Lanes.Count];
        for (int lane = 0, width = Lanes.Count; lane < some.Length; lane++)
        {
            (table[lane], table[width + lane], table[2 * width + lane], table[3 * width + lane],
                table[4 * width + lane], table[5 * width + lane]) = some[lane];
        }

        ReadOnlySpan<Lanes> entries = MemoryMarshal.Cast<double, Lanes>(table);
        var x = new Axes { Value = entries[0], X = Lanes.One };
        var y = new Axes { Value = entries[3], Y = Lanes.One };
        var z = new Axes { Value = entries[5], Z = Lanes.One };
        (Lanes xy, Lanes xz, Lanes yz) = (entries[1], entries[2], entries[4]);
        Lanes negligible = 1e-15 * (x.Value + y.Value + z.Value);
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            Lanes goesOn = Vector512.GreaterThan(Vector512.Abs(xy) + Vector512.Abs(xz) + Vector512.Abs(yz), negligible);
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
        (y.Value, z.Value) = (Vector512.Max(y.Value, Lanes.Zero), Vector512.Max(z.Value, Lanes.Zero));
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
        (Lanes gap, Lanes twice) = (second.Value - first.Value, between + between);
        Lanes spread = Vector512.Sqrt(gap * gap + twice * twice);
        Lanes tan = Vector512.AndNot(
            twice / (gap + Vector512.CopySign(spread, gap)), Vector512.Equals(spread, Lanes.Zero));
        Lanes cos = Lanes.One / Vector512.Sqrt(tan * tan + Lanes.One);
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
        Lanes swaps = Vector512.GreaterThan(second.Value, first.Value);
        Swap(ref first.Value, ref second.Value, swaps);
        Swap(ref first.X, ref second.X, swaps);
        Swap(ref first.Y, ref second.Y, swaps);
        Swap(ref first.Z, ref second.Z, swaps);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(ref Lanes first, ref Lanes second, Lanes where) => (first, second) =
        (Vector512.ConditionalSelect(where, second, first), Vector512.ConditionalSelect(where, first, second));

    /// <summary>One axis of each of eight matrices.</summary>
    private struct Axes
    {
        public Lanes Value;
        public Lanes X;
        public Lanes Y;
        public Lanes Z;

        public readonly PrincipalAxis this[int lane]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get
            {
                ReadOnlySpan<double> all = MemoryMarshal.Cast<Axes, double>(new ReadOnlySpan<Axes>(in this));
                int width = Lanes.Count;
                return new(all[lane], new Point3(all[width + lane], all[2 * width + lane], all[3 * width + lane]));
            }
        }
    }
}
