using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Spatial;

/// <summary>A position or a direction in space.</summary>
internal readonly record struct Point3(double X, double Y, double Z)
{
    public Point3(Point2 plan, double z)
        : this(plan.X, plan.Y, z)
    {
    }

    public Point2 Plan => new(X, Y);

    public double Length => Math.Sqrt(Dot(this));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point3 operator +(Point3 first, Point3 second) =>
        new(first.X + second.X, first.Y + second.Y, first.Z + second.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point3 operator -(Point3 first, Point3 second) =>
        new(first.X - second.X, first.Y - second.Y, first.Z - second.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point3 operator *(double factor, Point3 point) =>
        new(factor * point.X, factor * point.Y, factor * point.Z);

    /// <summary>Upwards for an anticlockwise triangle, and as long as twice its area.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point3 Normal(Point3 a, Point3 b, Point3 c)
    {
        (Point3 u, Point3 v) = (b - a, c - a);
        return new Point3(u.Y * v.Z - u.Z * v.Y, u.Z * v.X - u.X * v.Z, u.X * v.Y - u.Y * v.X);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(Point3 other) => X * other.X + Y * other.Y + Z * other.Z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double SquaredDistanceTo(Point3 other) => (this - other).Dot(this - other);
}
