using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Planar;

/// <summary>A convex part of the plane that can be walked through in horizontal bands.</summary>
internal interface IConvexRegion
{
    /// <summary>
    /// The range of X that the region covers between two values of Y, never too narrow. From > To if none.
    /// </summary>
    (double From, double To) SpanBetween(double minY, double maxY);
}

internal readonly record struct Circle(Point2 Center, double Radius) : IConvexRegion
{
    /// <summary>Covers the rounding errors of a circle through nearly collinear points, which can be vast.</summary>
    private double SafeRadius => Radius * (1 + 1e-13) + 1e-3;

    public Box Bounds =>
        new(Center.X - SafeRadius, Center.Y - SafeRadius, Center.X + SafeRadius, Center.Y + SafeRadius);

    /// <summary>The circle through three points that are not in a line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Circle Through(Point2 a, Point2 b, Point2 c)
    {
        (double bx, double by, double cx, double cy) = (b.X - a.X, b.Y - a.Y, c.X - a.X, c.Y - a.Y);
        double liftB = bx * bx + by * by;
        double liftC = cx * cx + cy * cy;
        double half = 0.5 / DifferenceOfProducts(bx, cy, by, cx);
        double x = DifferenceOfProducts(cy, liftB, by, liftC) * half;
        double y = DifferenceOfProducts(bx, liftC, cx, liftB) * half;
        return new Circle(new Point2(a.X + x, a.Y + y), Math.Sqrt(x * x + y * y));
    }

    public (double From, double To) SpanBetween(double minY, double maxY)
    {
        double radius = SafeRadius;
        double distance = Math.Max(0, Math.Max(minY - Center.Y, Center.Y - maxY));
        if (distance > radius)
        {
            return (double.PositiveInfinity, double.NegativeInfinity);
        }

        double halfChord = Math.Sqrt((radius - distance) * (radius + distance));
        return (Center.X - halfChord, Center.X + halfChord);
    }

    /// <summary>a·b - c·d without cancellation (Kahan).</summary>
    private static double DifferenceOfProducts(double a, double b, double c, double d) =>
        Math.FusedMultiplyAdd(a, b, -(c * d)) - Math.FusedMultiplyAdd(c, d, -(c * d));
}

/// <summary>A line and everything to its left.</summary>
internal readonly record struct HalfPlane(Point2 From, Point2 To) : IConvexRegion
{
    private const double Slack = 1e-3;

    public (double From, double To) SpanBetween(double minY, double maxY)
    {
        if (From.Y == To.Y)
        {
            bool reaches = To.X > From.X ? maxY >= From.Y : minY <= From.Y;
            return (reaches ? double.NegativeInfinity : double.PositiveInfinity, reaches ? double.PositiveInfinity : 0);
        }

        double slope = (To.X - From.X) / (To.Y - From.Y);
        double atMin = From.X + slope * (minY - From.Y);
        double atMax = From.X + slope * (maxY - From.Y);
        return To.Y > From.Y
            ? (double.NegativeInfinity, Math.Max(atMin, atMax) + Slack)
            : (Math.Min(atMin, atMax) - Slack, double.PositiveInfinity);
    }
}
