using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Geometry.Planar;

/// <summary>
/// The convex hull dented edge by edge, oldest first (Park and Oh 2012), by the rules of Mapbox's concaveman, which
/// lidR uses. NetTopologySuite's concave hull erodes a triangulation, and gives other outlines.
/// </summary>
/// <param name="concavity">An edge bends to a point within its length over this. Lower values dig deeper.</param>
/// <param name="shortestEdge">Shorter edges stay.</param>
internal sealed class ConcaveHull(double concavity, double shortestEdge)
{
    /// <summary>The corners, clockwise.</summary>
    public List<Point2> Of(IEnumerable<Point2> points, CancellationToken cancellation = default)
    {
        Point2[] distinct = [.. points.Distinct()];
        var outline = new LinkedList<Point2>(ConvexHull.Of(distinct).Corners.Reverse());
        var corners = new HashSet<Point2>(outline);
        var edges = new Queue<LinkedListNode<Point2>>();
        for (LinkedListNode<Point2>? node = outline.First; node is not null && outline.Count > 2; node = node.Next)
        {
            edges.Enqueue(node);
        }

        using var search = new NeighbourSearch(distinct);
        var near = new List<int>();
        while (edges.TryDequeue(out LinkedListNode<Point2>? start))
        {
            cancellation.ThrowIfCancellationRequested();
            (Point2 from, Point2 to) = (start.Value, After(start).Value);
            double length = Math.Sqrt(from.SquaredDistanceTo(to));
            if (length < shortestEdge)
            {
                continue;
            }

            double reach = length / concavity;
            search.FindIn(Box.Around([from, to]).Expand(reach), near);
            IEnumerable<Point2> free = near.Select(index => distinct[index]).Where(point => !corners.Contains(point));
            if (FindCandidate(start, free, reach * reach) is { } dent
                && Math.Min(dent.SquaredDistanceTo(from), dent.SquaredDistanceTo(to)) <= reach * reach)
            {
                corners.Add(dent);
                edges.Enqueue(start);
                edges.Enqueue(outline.AddAfter(start, dent));
            }
        }

        return [.. outline];
    }

    private static LinkedListNode<Point2> After(LinkedListNode<Point2> node) => node.Next ?? node.List!.First!;

    private static double SquaredDistance(Point2 point, Point2 from, Point2 to) =>
        Segments.Nearest(from, to, point).SquaredDistanceTo(point);

    private static Point2? FindCandidate(LinkedListNode<Point2> start, IEnumerable<Point2> free, double squaredReach)
    {
        (Point2 before, Point2 from) = ((start.Previous ?? start.List!.Last!).Value, start.Value);
        (Point2 to, Point2 after) = (After(start).Value, After(After(start)).Value);
        return free.Select(point => (Point: point, Distance: SquaredDistance(point, from, to)))
            .Where(near => near.Distance <= squaredReach
                && near.Distance < SquaredDistance(near.Point, before, from)
                && near.Distance < SquaredDistance(near.Point, to, after))
            .OrderBy(near => (near.Distance, near.Point))
            .Select(near => (Point2?)near.Point)
            .FirstOrDefault(
                point => !Crosses(start.List!, from, point!.Value) && !Crosses(start.List!, to, point.Value));
    }

    private static bool Crosses(LinkedList<Point2> outline, Point2 corner, Point2 point)
    {
        static bool Separates(Point2 from, Point2 to, Point2 first, Point2 second) =>
            Predicates.Orientation(from, to, first) > 0 != Predicates.Orientation(from, to, second) > 0;

        Point2 previous = outline.Last!.Value;
        foreach (Point2 next in outline)
        {
            if (previous != corner && next != corner
                && Separates(corner, point, previous, next) && Separates(previous, next, corner, point))
            {
                return true;
            }

            previous = next;
        }

        return false;
    }
}
