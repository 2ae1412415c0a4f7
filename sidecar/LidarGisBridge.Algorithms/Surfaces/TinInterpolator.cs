using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.Geometry.Triangulation;

namespace LidarGisBridge.Algorithms.Surfaces;

/// <summary>
/// Linear interpolation in the Delaunay triangulation of all sources of the survey, of which a chunk reads only a part.
/// </summary>
/// <remarks>
/// A triangle is final once no unread point can lie in its circumcircle. One whose circle is wider than the gap limit
/// is not used, but a usable one could still take its place; that one would have a corner inside this circle and within
/// the limit of the query, so only that part must be read. Beyond the hull, the far side of an edge stands for the
/// circle.
/// </remarks>
/// <param name="maxGap">In steps; infinite for no limit.</param>
/// <param name="maxEdge">In steps: a triangle with an edge this long is not used.</param>
/// <param name="allowsWalls">Whether nearly vertical triangles are used.</param>
internal sealed class TinInterpolator(Sources sources, double maxGap, double maxEdge, bool allowsWalls)
{
    /// <summary>
    /// A triangle whose unit normal rises no more than this, about 88.3 degrees, is a wall and no ground.
    /// </summary>
    private const double SteepestNormal = 0.03;

    private const int SliceLength = 512;

    private readonly Delaunay triangulation = sources.Triangulation;
    private readonly double heightScale = sources.Lattice.Z.Scale / sources.Lattice.X.Scale;

    /// <summary>No corner of a usable triangle is further from a query in it.</summary>
    private readonly double reach = Math.Min(maxGap, maxEdge);

    private Verdict[] verdicts = [];
    private Box queryBounds;

    private enum Verdict : byte
    {
        Unknown,
        Usable,
        Unusable,
        NeedsMore,
    }

    /// <summary>Sets the heights, in steps, and returns the queries that no usable triangle holds.</summary>
    public List<int> Interpolate<TQueries>(TQueries queries, Span<double> heights)
        where TQueries : IQueries, allows ref struct
    {
        queryBounds = queries.Bounds;
        var anywhere = new Circle(queryBounds.Center, double.PositiveInfinity);
        while (triangulation.TriangleCount == 0 && !sources.Buffer.Require(anywhere, queryBounds, reach))
        {
            sources.Grow();
        }

        if (triangulation.TriangleCount == 0)
        {
            return [.. Enumerable.Range(0, queries.Count)];
        }

        using var locator = new TriangleLocator(triangulation, queryBounds);
        var outside = new List<int>();
        List<int> undecided = Sweep(queries, null, locator, heights, outside);
        while (undecided.Count > 0)
        {
            sources.Grow();
            undecided = Sweep(queries, undecided, locator, heights, outside);
        }

        return outside;
    }

    /// <summary>Adds in order of size, so that the result does not depend on which corner is stored first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SymmetricSum(double a, double b, double c)
    {
        (double low, double high) = (double.MinNative(a, b), double.MaxNative(a, b));
        return double.MinNative(low, c) + double.MaxNative(low, double.MinNative(high, c)) + double.MaxNative(high, c);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Mean(in Point3 weights, double a, double b, double c) =>
        SymmetricSum(weights.X * a, weights.Y * b, weights.Z * c) / SymmetricSum(weights.X, weights.Y, weights.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsInside(in Point3 weights) =>
        double.MinNative(weights.X, double.MinNative(weights.Y, weights.Z)) > 0;

    private static void Deliver(ReadOnlySpan<double> slice, List<int>? chosen, int first, Span<double> heights)
    {
        if (chosen is null)
        {
            slice.CopyTo(heights[first..]);
            return;
        }

        for (int rank = 0; rank < slice.Length; rank++)
        {
            heights[chosen[first + rank]] = slice[rank];
        }
    }

    /// <summary>Goes through the chosen queries, or all, and returns those that must wait for more sources.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> Sweep<TQueries>(
        TQueries queries, List<int>? chosen, TriangleLocator locator, Span<double> heights, List<int> outside)
        where TQueries : IQueries, allows ref struct
    {
        verdicts = new Verdict[triangulation.TriangleCount];
        var undecided = new List<int>();
        Span<Point2> places = stackalloc Point2[SliceLength];
        Span<int> triangles = stackalloc int[SliceLength];
        Span<Point3> weights = stackalloc Point3[SliceLength];
        Span<double> values = stackalloc double[SliceLength];
        Span<int> doubtful = stackalloc int[SliceLength];
        for (int first = 0, count = chosen?.Count ?? queries.Count; first < count; first += SliceLength)
        {
            sources.Cancellation.ThrowIfCancellationRequested();
            int length = Math.Min(SliceLength, count - first);
            for (int rank = 0; rank < length; rank++)
            {
                places[rank] = queries[chosen is null ? first + rank : chosen[first + rank]];
            }

            locator.Approach(places[..length], triangles, weights);
            foreach (int rank in doubtful[..Weigh(triangles[..length], weights, values, doubtful)])
            {
                Point2 place = places[rank];
                Verdict verdict = IsInside(weights[rank])
                    ? VerdictOn(triangles[rank])
                    : Evaluate(locator.Arrive(place, triangles[rank], weights[rank]), place, out values[rank]);
                if (verdict != Verdict.Usable)
                {
                    values[rank] = double.NaN;
                    (verdict == Verdict.NeedsMore ? undecided : outside).Add(chosen?[first + rank] ?? first + rank);
                }
            }

            Deliver(values[..length], chosen, first, heights);
        }

        return undecided;
    }

    /// <summary>
    /// Sets the heights of a slice of queries. It lists those that are not inside a triangle known to be usable, and
    /// returns their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Weigh(
        ReadOnlySpan<int> triangles, ReadOnlySpan<Point3> weights, Span<double> heights, Span<int> doubtful)
    {
        ReadOnlySpan<int> z = sources.Heights;
        ReadOnlySpan<Verdict> known = verdicts;
        int count = 0;
        for (int rank = 0; rank < triangles.Length; rank++)
        {
            (int a, int b, int c) = triangulation.CornersOf(triangles[rank]);
            heights[rank] = (a | b | c) < 0 ? double.NaN : Mean(weights[rank], z[a], z[b], z[c]);
            doubtful[count] = rank;
            count += IsInside(weights[rank]) & known[triangles[rank]] == Verdict.Usable ? 0 : 1;
        }

        return count;
    }

    /// <summary>False unless the query lies strictly inside an inner triangle.</summary>
    private bool TryInside(int triangle, Point2 query, out double height)
    {
        height = double.NaN;
        (int a, int b, int c) = triangulation.CornersOf(triangle);
        if ((a | b | c) < 0)
        {
            return false;
        }

        ReadOnlySpan<Point2> vertices = triangulation.Vertices;
        var weights = new Point3(
            Predicates.Orientation(query, vertices[b], vertices[c]),
            Predicates.Orientation(query, vertices[c], vertices[a]),
            Predicates.Orientation(query, vertices[a], vertices[b]));
        height = Mean(weights, sources.Heights[a], sources.Heights[b], sources.Heights[c]);
        return IsInside(weights);
    }

    /// <summary>
    /// For the triangle that holds a query, on an edge or inside, or for the outer one that it lies beyond.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict Evaluate(int triangle, Point2 query, out double height)
    {
        if (TryInside(triangle, query, out height) || triangulation.IsOuter(triangle))
        {
            return VerdictOn(triangle);
        }

        (int a, int b, int c) = triangulation.CornersOf(triangle);
        ReadOnlySpan<Point2> vertices = triangulation.Vertices;
        (int side, int from, int to) = Predicates.Orientation(query, vertices[a], vertices[b]) == 0 ? (0, a, b)
            : Predicates.Orientation(query, vertices[b], vertices[c]) == 0 ? (1, b, c)
            : (2, c, a);
        return EvaluateOnEdge(triangle, side, from, to, query, out height);
    }

    /// <summary>The walk may end in either triangle at an edge, so the answer must not depend on which.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict EvaluateOnEdge(int triangle, int side, int from, int to, Point2 query, out double height)
    {
        ReadOnlySpan<Point2> vertices = triangulation.Vertices;
        ReadOnlySpan<int> z = sources.Heights;
        if (query == vertices[from] || query == vertices[to])
        {
            height = query == vertices[from] ? z[from] : z[to];
            return Verdict.Usable;
        }

        (from, to) = vertices[from].CompareTo(vertices[to]) < 0 ? (from, to) : (to, from);
        height = z[from] + Segments.Project(vertices[from], vertices[to], query) * ((double)z[to] - z[from]);
        Verdict own = VerdictOn(triangle);
        Verdict other = own == Verdict.Usable ? own : VerdictOn(triangulation.NeighbourOf(triangle, side));
        return other == Verdict.Unusable ? own : other;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Verdict VerdictOn(int triangle)
    {
        ref Verdict verdict = ref verdicts[triangle];
        if (verdict == Verdict.Unknown)
        {
            verdict = Judge(triangle);
        }

        return verdict;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict Judge(int triangle)
    {
        if (triangulation.IsOuter(triangle))
        {
            bool staysOutside = sources.Buffer.Require(triangulation.OutsideOf(triangle), queryBounds, reach);
            return staysOutside ? Verdict.Unusable : Verdict.NeedsMore;
        }

        (int a, int b, int c) = triangulation.FromLeastCorner(triangle);
        ReadOnlySpan<Point2> vertices = triangulation.Vertices;
        var circle = Circle.Through(vertices[a], vertices[b], vertices[c]);
        ReadOnlySpan<Point2> corners = [vertices[a], vertices[b], vertices[c]];
        bool isSmall = 2 * circle.Radius <= maxGap && HasShortEdges(corners);
        if (!sources.Buffer.IsRead(circle.Bounds))
        {
            double limit = Math.Min(isSmall ? maxGap : reach, 2 * circle.Radius) + 1;
            if (!sources.Buffer.Require(circle, Box.Around(corners).Intersect(queryBounds), limit))
            {
                return Verdict.NeedsMore;
            }
        }

        return isSmall && (allowsWalls || !IsSteep(a, b, c)) ? Verdict.Usable : Verdict.Unusable;
    }

    /// <summary>
    /// An edge whose length is the limit on paper reaches it, however the limit was rounded into steps.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasShortEdges(ReadOnlySpan<Point2> corners) => maxEdge * maxEdge * (1 - 1e-12) > double.MaxNative(
        corners[0].SquaredDistanceTo(corners[1]),
        double.MaxNative(corners[1].SquaredDistanceTo(corners[2]), corners[2].SquaredDistanceTo(corners[0])));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSteep(int a, int b, int c)
    {
        ReadOnlySpan<Point2> vertices = triangulation.Vertices;
        ReadOnlySpan<int> z = sources.Heights;
        Point3 normal = Point3.Normal(
            new Point3(vertices[a], 0),
            new Point3(vertices[b], ((double)z[b] - z[a]) * heightScale),
            new Point3(vertices[c], ((double)z[c] - z[a]) * heightScale));
        return normal.Z * normal.Z <= SteepestNormal * SteepestNormal * normal.Dot(normal);
    }
}
