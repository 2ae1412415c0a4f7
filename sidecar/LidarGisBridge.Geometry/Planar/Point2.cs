using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Planar;

/// <summary>A position in the plane. Points sort by X, then Y.</summary>
internal readonly record struct Point2(double X, double Y) : IComparable<Point2>
{
    public int CompareTo(Point2 other) => X != other.X ? (X < other.X ? -1 : 1) : Y.CompareTo(other.Y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double SquaredDistanceTo(Point2 other) => (X - other.X) * (X - other.X) + (Y - other.Y) * (Y - other.Y);
}
