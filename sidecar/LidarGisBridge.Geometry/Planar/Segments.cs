namespace LidarGisBridge.Geometry.Planar;

internal static class Segments
{
    /// <summary>The point that lies a share of the way from one end to the other.</summary>
    public static Point2 At(Point2 from, Point2 to, double share) =>
        new(from.X + share * (to.X - from.X), from.Y + share * (to.Y - from.Y));

    /// <summary>The share of the way at which the line through the ends comes nearest to a point.</summary>
    public static double Project(Point2 from, Point2 to, Point2 point) => from == to
        ? 0
        : ((point.X - from.X) * (to.X - from.X) + (point.Y - from.Y) * (to.Y - from.Y)) / from.SquaredDistanceTo(to);

    /// <summary>Beyond an end it is exactly that end.</summary>
    public static Point2 Nearest(Point2 from, Point2 to, Point2 point) =>
        Project(from, to, point) is var share && share >= 1 ? to : At(from, to, Math.Max(share, 0));
}
