using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Geometry.Planar;

/// <summary>Fits a circle to points of which many lie elsewhere.</summary>
internal static class CircleFit
{
    private const int Refinements = 5;

    /// <summary>
    /// Takes the circle through three points that has the most inliers (Fischler and Bolles 1981), and moves it to
    /// where it fits those best. Returns null if no three of the points drawn span a triangle.
    /// </summary>
    /// <param name="tolerance">An inlier is nearer than this to the circle.</param>
    /// <param name="draw">Returns a random number below its argument.</param>
    public static Circle? Of(ReadOnlySpan<Point2> points, int tries, double tolerance, Func<int, int> draw)
    {
        (Circle? best, int most) = (null, 0);
        for (int attempt = 0; attempt < tries && points.Length >= 3; attempt++)
        {
            (Point2 a, Point2 b, Point2 c) =
                (points[draw(points.Length)], points[draw(points.Length)], points[draw(points.Length)]);
            if (SpanTriangle(a, b, c)
                && Circle.Through(a, b, c) is var circle
                && CountInliers(points, circle, tolerance) is var count
                && count > most)
            {
                (best, most) = (circle, count);
            }
        }

        for (int round = 0; round < Refinements && best is { } circle; round++)
        {
            best = Refine(points, circle, tolerance);
        }

        return best;
    }

    /// <summary>How far a point lies outside a circle; negative inside.</summary>
    public static double Residual(Circle circle, Point2 point) =>
        Math.Sqrt(point.SquaredDistanceTo(circle.Center)) - circle.Radius;

    /// <summary>Points that leave a line only by the rounding of their coordinates do not.</summary>
    private static bool SpanTriangle(Point2 a, Point2 b, Point2 c) =>
        Math.Abs((b.X - a.X) * (c.Y - a.Y) - (b.Y - a.Y) * (c.X - a.X))
        > 1e-5 * (a.SquaredDistanceTo(b) + a.SquaredDistanceTo(c));

    private static int CountInliers(ReadOnlySpan<Point2> points, Circle circle, double tolerance)
    {
        int count = 0;
        foreach (Point2 point in points)
        {
            count += Math.Abs(Residual(circle, point)) < tolerance ? 1 : 0;
        }

        return count;
    }

    /// <summary>One Gauss-Newton step on the inliers' distances, which unlike an algebraic fit is true on an arc.
    /// </summary>
    private static Circle Refine(ReadOnlySpan<Point2> points, Circle circle, double tolerance)
    {
        Span<double> equations = stackalloc double[12];
        foreach (Point2 point in points)
        {
            double residual = Residual(circle, point);
            double distance = residual + circle.Radius;
            if (Math.Abs(residual) < tolerance && distance > 0)
            {
                ReadOnlySpan<double> row =
                    [(point.X - circle.Center.X) / distance, (point.Y - circle.Center.Y) / distance, 1, residual];
                for (int entry = 0; entry < equations.Length; entry++)
                {
                    equations[entry] += row[entry / 4] * row[entry % 4];
                }
            }
        }

        Span<double> step = stackalloc double[3];
        if (!LinearSystem.TrySolve(equations, step))
        {
            return circle;
        }

        // On a very short arc a step can overshoot, and lose the points.
        var centre = new Point2(circle.Center.X + step[0], circle.Center.Y + step[1]);
        var moved = new Circle(centre, circle.Radius + step[2]);
        return 2 * CountInliers(points, moved, tolerance) > CountInliers(points, circle, tolerance) ? moved : circle;
    }
}
