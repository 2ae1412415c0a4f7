using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Geometry.Planar;

/// <summary>A convex polygon, anticlockwise. It may be a segment, a point or nothing.</summary>
internal sealed class ConvexHull : IConvexRegion
{
    private const int StripBits = 8;

    private readonly Point2[] corners;

    private ConvexHull(Point2[] corners) => this.corners = corners;

    public static ConvexHull Empty { get; } = new([]);

    public IReadOnlyList<Point2> Corners => corners;

    public Box Bounds => Box.Around(corners);

    public static ConvexHull Of(IEnumerable<Point2> points)
    {
        List<Point2> list = [.. points];
        int count = Reduce(list);
        return new ConvexHull([.. list.Take(count)]);
    }

    /// <summary>
    /// Andrew's monotone chain. It moves the corners to the front of the list, and returns their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Reduce(List<Point2> points)
    {
        int count = points.Count;
        CollectionsMarshal.SetCount(points, 3 * count);
        Span<Point2> sorted = CollectionsMarshal.AsSpan(points)[..count];
        Span<Point2> chain = CollectionsMarshal.AsSpan(points)[count..];
        sorted.Sort();
        if (count == 0 || sorted[0] == sorted[^1])
        {
            return Math.Min(count, 1);
        }

        int length = TraceHalf(sorted, chain);
        sorted.Reverse();
        length += TraceHalf(sorted, chain[length..]);
        chain[..length].CopyTo(CollectionsMarshal.AsSpan(points));
        return length;
    }

    public static double AreaOf(IReadOnlyList<Point2> corners)
    {
        double doubled = 0;
        for (int index = 2; index < corners.Count; index++)
        {
            doubled += Predicates.Orientation(corners[0], corners[index - 1], corners[index]);
        }

        return doubled / 2;
    }

    /// <summary>
    /// The ascending positions of a few points among which are all the corners of the hull. A corner must stand out,
    /// upwards or downwards, over all vertical strips on at least one side of its own.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<int> Candidates(ReadOnlySpan<int> x, ReadOnlySpan<int> y, int minX, int maxX)
    {
        int shift = Math.Max(0, BitOperations.Log2((uint)(maxX - minX)) + 1 - StripBits);
        Span<double> highest = stackalloc double[1 << StripBits];
        Span<double> lowestNegated = stackalloc double[1 << StripBits];
        highest.Fill(double.NegativeInfinity);
        lowestNegated.Fill(double.NegativeInfinity);
        for (int index = 0; index < x.Length; index++)
        {
            int strip = (x[index] - minX) >>> shift;
            highest[strip] = double.MaxNative(highest[strip], y[index]);
            lowestNegated[strip] = double.MaxNative(lowestNegated[strip], -(double)y[index]);
        }

        ReplaceByLowerSide(highest);
        ReplaceByLowerSide(lowestNegated);
        var candidates = new List<int>();
        for (int index = 0; index < x.Length; index++)
        {
            int strip = (x[index] - minX) >>> shift;
            if (y[index] > highest[strip] | -(double)y[index] > lowestNegated[strip])
            {
                candidates.Add(index);
            }
        }

        return candidates;
    }

    public ConvexHull Union(ConvexHull other) => Of([.. corners, .. other.corners]);

    /// <summary>Everything within <paramref name="distance"/>. Arcs fall short by less than 0.01 % of it.</summary>
    public ConvexHull Expand(double distance)
    {
        const int Directions = 256;
        IEnumerable<double> edgeNormals = corners.Zip(
            [.. corners.Skip(1), .. corners.Take(1)], (from, to) => Math.Atan2(from.X - to.X, to.Y - from.Y));
        IEnumerable<double> around = Enumerable.Range(0, Directions).Select(step => Math.Tau * step / Directions);
        var pushed = new List<Point2>();
        foreach ((double sin, double cos) in edgeNormals.Concat(around).Select(Math.SinCos))
        {
            double Reach(Point2 corner) => corner.X * cos + corner.Y * sin;
            double furthest = corners.Select(Reach).DefaultIfEmpty().Max();
            pushed.AddRange(corners.Where(corner => Reach(corner) >= furthest - 1e-6)
                .Select(corner => new Point2(corner.X + distance * cos, corner.Y + distance * sin)));
        }

        return Of(pushed);
    }

    public (double From, double To) SpanBetween(double minY, double maxY)
    {
        Box inBand = Box.Around(Clip(Box.Everything with { MinY = minY, MaxY = maxY }).ToArray());
        return (inBand.MinX, inBand.MaxX);
    }

    /// <summary>The corners of the part inside <paramref name="box"/> (Sutherland and Hodgman 1974).</summary>
    public List<Point2> Clip(Box box)
    {
        List<Point2> ring = Clip([.. corners], point => point.Y - box.MinY);
        ring = Clip(ring, point => box.MaxY - point.Y);
        ring = Clip(ring, point => point.X - box.MinX);
        return Clip(ring, point => box.MaxX - point.X);
    }

    /// <summary>The nearest point of the polygon, which is <paramref name="point"/> itself when inside.</summary>
    public Point2 NearestTo(Point2 point)
    {
        bool inside = corners.Length >= 3;
        Point2 nearest = corners[0];
        for (int index = 0; index < corners.Length; index++)
        {
            (Point2 from, Point2 to) = (corners[index], corners[(index + 1) % corners.Length]);
            inside &= Predicates.Orientation(from, to, point) >= 0;
            Point2 onEdge = Segments.Nearest(from, to, point);
            nearest = onEdge.SquaredDistanceTo(point) < nearest.SquaredDistanceTo(point) ? onEdge : nearest;
        }

        return inside ? point : nearest;
    }

    /// <summary>Returns the length of the chain without its last corner, with which the other half starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int TraceHalf(ReadOnlySpan<Point2> sorted, Span<Point2> chain)
    {
        int length = 0;
        foreach (Point2 point in sorted)
        {
            while (length >= 2 && Predicates.Orientation(chain[length - 2], chain[length - 1], point) <= 0)
            {
                length--;
            }

            chain[length++] = point;
        }

        return length - 1;
    }

    /// <summary>Each value becomes the lower of the maximum before it and the maximum after it.</summary>
    private static void ReplaceByLowerSide(Span<double> values)
    {
        Span<double> before = stackalloc double[values.Length];
        double running = double.NegativeInfinity;
        for (int index = 0; index < values.Length; index++)
        {
            before[index] = running;
            running = Math.Max(running, values[index]);
        }

        running = double.NegativeInfinity;
        for (int index = values.Length - 1; index >= 0; index--)
        {
            double own = values[index];
            values[index] = Math.Min(before[index], running);
            running = Math.Max(running, own);
        }
    }

    private static List<Point2> Clip(List<Point2> ring, Func<Point2, double> depth)
    {
        var kept = new List<Point2>();
        for (int index = 0; index < ring.Count; index++)
        {
            (Point2 from, Point2 to) = (ring[index], ring[(index + 1) % ring.Count]);
            if (depth(from) >= 0)
            {
                kept.Add(from);
            }

            if (depth(from) >= 0 != depth(to) >= 0)
            {
                kept.Add(Segments.At(from, to, depth(from) / (depth(from) - depth(to))));
            }
        }

        return kept;
    }
}
