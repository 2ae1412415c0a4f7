using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Planar;

/// <summary>
/// Geometric tests that are never wrong. Coordinates must be 32-bit integers held in doubles; for
/// <see cref="Orientation"/> they may be multiples of 1/256 as well. Their differences are then exact.
/// </summary>
internal static class Predicates
{
    /// <summary>Shewchuk 1997, "Adaptive precision floating-point arithmetic", bound A of the in-circle test.</summary>
    private const double InCircleError = 1.2e-15;

    /// <summary>Below this, the differences give a determinant that fits in 128 bits.</summary>
    private const double LargestNarrowDifference = 1 << 30;

    /// <summary>The nearest coordinate at which <see cref="Orientation"/> is exact.</summary>
    public static double Snap(double coordinate) => Math.Round(coordinate * 256) / 256;

    /// <summary>
    /// Positive when <paramref name="point"/> is left of the line, zero when on it. Only the sign is exact.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Orientation(Point2 from, Point2 to, Point2 point)
    {
        double left = (to.X - from.X) * (point.Y - from.Y);
        double right = (to.Y - from.Y) * (point.X - from.X);

        // Rounding never reverses the order of two products. When it makes them equal, what it dropped decides.
        return left != right
            ? left - right
            : Math.FusedMultiplyAdd(to.X - from.X, point.Y - from.Y, -left)
                - Math.FusedMultiplyAdd(to.Y - from.Y, point.X - from.X, -right);
    }

    /// <summary>
    /// Whether <paramref name="point"/> is inside the circle through an anticlockwise triangle. On the circle the
    /// answer depends on the four positions alone, consistently, so that every point set has one triangulation.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool InCircle(Point2 a, Point2 b, Point2 c, Point2 point)
    {
        (double ax, double ay) = (a.X - point.X, a.Y - point.Y);
        (double bx, double by) = (b.X - point.X, b.Y - point.Y);
        (double cx, double cy) = (c.X - point.X, c.Y - point.Y);
        double liftA = ax * ax + ay * ay;
        double liftB = bx * bx + by * by;
        double liftC = cx * cx + cy * cy;
        double determinant = liftA * (bx * cy - cx * by) + liftB * (cx * ay - ax * cy) + liftC * (ax * by - bx * ay);

        // |bx·cy| + |cx·by| is at most (liftB + liftC) / 2, so this bounds the sum of the terms' sizes.
        double size = liftA * liftB + liftC * (liftA + liftB);
        return Math.Abs(determinant) > InCircleError * size ? determinant > 0 : InCircleExactly(a, b, c, point);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool InCircleExactly(Point2 a, Point2 b, Point2 c, Point2 point)
    {
        double farthest = Math.Max(
            a.SquaredDistanceTo(point), Math.Max(b.SquaredDistanceTo(point), c.SquaredDistanceTo(point)));
        int sign = farthest < LargestNarrowDifference * LargestNarrowDifference
            ? InCircleSign<Int128>(a, b, c, point)
            : InCircleSign<BigInteger>(a, b, c, point);
        return sign != 0 ? sign > 0 : BreakTie(a, b, c, point);
    }

    private static int InCircleSign<T>(Point2 a, Point2 b, Point2 c, Point2 point)
        where T : INumber<T>
    {
        (T X, T Y) Relative(Point2 corner) =>
            (T.CreateChecked((long)(corner.X - point.X)), T.CreateChecked((long)(corner.Y - point.Y)));

        ((T ax, T ay), (T bx, T by), (T cx, T cy)) = (Relative(a), Relative(b), Relative(c));
        return T.Sign(
            (ax * ax + ay * ay) * (bx * cy - cx * by)
            + (bx * bx + by * by) * (cx * ay - ax * cy)
            + (cx * cx + cy * cy) * (ax * by - bx * ay));
    }

    /// <summary>
    /// Lifts the greatest of the four points off the paraboloid by an infinitesimal (Devillers and Teillaud 2011). A
    /// lifted corner raises the triangle's plane on its own side of the opposite edge.
    /// </summary>
    private static bool BreakTie(Point2 a, Point2 b, Point2 c, Point2 point)
    {
        while (a.CompareTo(b) < 0 || a.CompareTo(c) < 0)
        {
            (a, b, c) = (b, c, a);
        }

        return point.CompareTo(a) < 0 && Orientation(b, c, point) > 0;
    }
}
