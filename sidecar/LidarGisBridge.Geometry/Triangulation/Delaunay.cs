using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Geometry.Triangulation;

/// <summary>
/// The Delaunay triangulation of points with 32-bit integer coordinates, which can be added to at any time. It depends
/// on the set of points alone: not on their order, on the batches, or on repeats.
/// </summary>
/// <remarks>
/// Bowyer and Watson's insertion in flat arrays. Triangle t has the edges 3t to 3t + 2, anticlockwise. Each hull edge
/// has an outer triangle whose third corner is <see cref="Infinity"/>, so every edge has a twin. NetTopologySuite's
/// triangulation keeps an object for each edge and settles ties by insertion order, which rules it out for chunks.
/// </remarks>
internal sealed partial class Delaunay : IDisposable
{
    public const int Infinity = -1;

    private readonly PooledArray<Point2> vertices = new(0);
    private readonly PooledArray<int> origins = new(0);
    private readonly PooledArray<int> twins = new(0);
    private int lastTriangle;
    private int newTriangleCount;

    /// <summary>Until three points span a triangle, there is nothing to walk through in search of repeats.</summary>
    private Dictionary<Point2, int>? collinear = [];

    private int[] openEdges = new int[64];
    private CavityEdge[] cavity = new CavityEdge[64];
    private int[] freed = new int[64];

    public int VertexCount { get; private set; }

    /// <summary>Outer triangles included. It is 0 while all points lie in a line.</summary>
    public int TriangleCount { get; private set; }

    public ReadOnlySpan<Point2> Vertices
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => vertices.Span[..VertexCount];
    }

    /// <summary>The triangles that the last new vertex made, which are all that changed.</summary>
    public ReadOnlySpan<int> NewTriangles => freed.AsSpan(0, newTriangleCount);

    /// <summary>The three vertices of a triangle, anticlockwise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int A, int B, int C) CornersOf(int triangle)
    {
        ReadOnlySpan<int> corners = origins.Span.Slice(3 * triangle, 3);
        return (corners[0], corners[1], corners[2]);
    }

    /// <summary>The same for an inner triangle, in an order that does not depend on how it came about.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int A, int B, int C) FromLeastCorner(int triangle)
    {
        (int a, int b, int c) = CornersOf(triangle);
        (a, b, c) = vertices[b].CompareTo(vertices[a]) < 0 ? (b, c, a) : (a, b, c);
        return vertices[b].CompareTo(vertices[a]) < 0
            ? (b, c, a)
            : vertices[c].CompareTo(vertices[a]) < 0 ? (c, a, b) : (a, b, c);
    }

    /// <summary>The triangle across side 0 (from A to B), 1 (B to C) or 2 (C to A).</summary>
    public int NeighbourOf(int triangle, int side) => twins[3 * triangle + side] / 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsOuter(int triangle)
    {
        (int a, int b, int c) = CornersOf(triangle);
        return (a | b | c) < 0;
    }

    /// <summary>The far side of an outer triangle's hull edge. No vertex lies strictly within it.</summary>
    public HalfPlane OutsideOf(int outerTriangle)
    {
        int edge = HullEdgeOf(outerTriangle);
        return new HalfPlane(vertices[origins[edge]], vertices[origins[Next(edge)]]);
    }

    /// <summary>Adds points, and gives the vertex of each. Points in the same place share a vertex.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Point2> points, Span<int> vertexOfPoint, CancellationToken cancellation = default)
    {
        Reserve(VertexCount + points.Length);
        using var order = new PooledArray<int>(points.Length);
        SortForInsertion(points, order.Span);
        foreach (int index in order.Span)
        {
            cancellation.ThrowIfCancellationRequested();
            vertexOfPoint[index] = collinear is null ? Insert(points[index]) : InsertWhileCollinear(points[index]);
        }
    }

    /// <summary>Adds one point, for which <paramref name="near"/> is a good start. Returns its vertex.</summary>
    public int Add(Point2 point, int near)
    {
        Reserve(VertexCount + 1);
        lastTriangle = near;
        return collinear is null ? Insert(point) : InsertWhileCollinear(point);
    }

    /// <summary>
    /// Walks from <paramref name="start"/> to a triangle that holds the point, on its edges or inside. The result is an
    /// outer triangle only when the point is strictly beyond its hull edge. See <see cref="Predicates.Snap"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Locate(Point2 point, int start)
    {
        ReadOnlySpan<Point2> positions = vertices.Span;
        ReadOnlySpan<int> from = origins.Span;
        ReadOnlySpan<int> across = twins.Span;
        int edge = IsOuter(start) ? across[HullEdgeOf(start)] : 3 * start;
        if (Predicates.Orientation(positions[from[edge]], positions[from[Next(edge)]], point) < 0)
        {
            edge = across[edge];
        }

        if (frozen.Length > 0)
        {
            return WalkAtRandom(point, edge);
        }

        // The point is on the inner side of `edge`, so only the other two can lead on.
        while (true)
        {
            (int next, int previous) = (Next(edge), Previous(edge));
            if (from[previous] == Infinity)
            {
                return edge / 3;
            }

            Point2 apex = positions[from[previous]];
            if (Predicates.Orientation(positions[from[next]], apex, point) < 0)
            {
                edge = across[next];
            }
            else if (Predicates.Orientation(apex, positions[from[edge]], point) < 0)
            {
                edge = across[previous];
            }
            else
            {
                return edge / 3;
            }
        }
    }

    /// <summary>
    /// Moves each listed point's triangle one step towards it, and returns how many have moved; those stay listed.
    /// There is no branch on the data, which would be mispredicted about twice for each point. It is not exact, so a
    /// triangle that stays may still be beside its point.
    /// </summary>
    /// <param name="weights">
    /// It gets the <see cref="Predicates.Orientation"/> of the point and the side opposite each corner, or 0 where
    /// rounding leaves that in doubt. Only a point strictly inside an inner triangle has three positive weights.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int StepTowards(ReadOnlySpan<Point2> points, Span<int> triangles, Span<Point3> weights, Span<int> listed)
    {
        // The triangulation's own numbers need no check of their bounds.
        ref Vector128<double> positions = ref Unsafe.As<Point2, Vector128<double>>(ref vertices[0]);
        ref int from = ref origins[0];
        ref int across = ref twins[0];
        ReadOnlySpan<Vector128<double>> places = MemoryMarshal.Cast<Point2, Vector128<double>>(points);
        triangles = triangles[..places.Length];
        weights = weights[..places.Length];
        int movedCount = 0;
        foreach (int index in listed)
        {
            int triangle = triangles[index];
            ref int corners = ref Unsafe.Add(ref from, 3 * triangle);
            (int first, int second, int third) = (corners, Unsafe.Add(ref corners, 1), Unsafe.Add(ref corners, 2));
            int ifInner = ~((first | second | third) >> 31);
            Vector128<double> a = Unsafe.Add(ref positions, (uint)(first & ifInner)) - places[index];
            Vector128<double> b = Unsafe.Add(ref positions, (uint)(second & ifInner)) - places[index];
            Vector128<double> c = Unsafe.Add(ref positions, (uint)(third & ifInner)) - places[index];
            (double ofA, double ofB, double ofC) = (Cross(b, c), Cross(c, a), Cross(a, b));
            weights[index] = new Point3(ofA, ofB, ofC);
            int side = BitOperations.TrailingZeroCount(IsNegative(ofC) | IsNegative(ofA) << 1 | 4);
            int moves = IsNegative(double.MinNative(ofA, double.MinNative(ofB, ofC)));
            int neighbour = (int)((uint)Unsafe.Add(ref across, 3 * triangle + side) / 3);
            triangles[index] = triangle + ((neighbour - triangle) & -moves);
            Unsafe.Add(ref MemoryMarshal.GetReference(listed), movedCount) = index;
            movedCount += moves;
        }

        return movedCount;
    }

    public void Dispose()
    {
        vertices.Dispose();
        origins.Dispose();
        twins.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IsNegative(double value) => value < 0 ? 1 : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Cross(Vector128<double> first, Vector128<double> second)
    {
        Vector128<double> products = first * Vector128.Shuffle(second, Vector128.Create(1, 0));
        return products[0] - products[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Next(int edge) => edge + 1 - 3 * (int)((uint)edge % 3 >> 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Previous(int edge) => edge - 1 + 3 * (int)((2 - (uint)edge % 3) >> 1);

    /// <summary>
    /// Three rounds of growing random samples, each along a Hilbert curve (Amenta, Choi and Rote 2003): walks stay
    /// short, and no arrangement of the points makes the cavities large.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortForInsertion(ReadOnlySpan<Point2> points, Span<int> order)
    {
        using var keys = new PooledArray<uint>(points.Length);
        HilbertOrder.ComputeKeys(points, keys.Span);
        for (int index = 0; index < points.Length; index++)
        {
            uint lot = ((uint)index * 0x9E3779B1) >> 24;
            keys[index] |= (uint)((lot >= 1 ? 1 : 0) + (lot >= 16 ? 1 : 0)) << HilbertOrder.KeyBits;
        }

        HilbertOrder.Sort(keys.Span, order);
    }

    private void Reserve(int vertexCount)
    {
        vertices.Reserve(vertexCount);
        origins.Reserve(checked(6 * vertexCount));
        twins.Reserve(checked(6 * vertexCount));
    }

    private int HullEdgeOf(int outerTriangle)
    {
        (int a, int b, _) = CornersOf(outerTriangle);
        return 3 * outerTriangle + (a == Infinity ? 1 : b == Infinity ? 2 : 0);
    }

    private int InsertWhileCollinear(Point2 point)
    {
        if (!collinear!.TryAdd(point, VertexCount))
        {
            return collinear[point];
        }

        int vertex = VertexCount++;
        vertices[vertex] = point;
        double side = vertex < 2 ? 0 : Predicates.Orientation(vertices[0], vertices[1], point);
        if (side != 0)
        {
            collinear = null;
            StartWith(side > 0 ? 0 : 1, side > 0 ? 1 : 0, vertex);
            for (int waiting = 2; waiting < vertex; waiting++)
            {
                Connect(waiting, Locate(vertices[waiting], lastTriangle));
            }
        }

        return vertex;
    }

    /// <summary>One triangle and the three outer ones around it: a tetrahedron.</summary>
    private void StartWith(int a, int b, int c)
    {
        ReadOnlySpan<int> corners = [a, b, c, b, a, Infinity, c, b, Infinity, a, c, Infinity];
        ReadOnlySpan<int> opposite = [3, 6, 9, 0, 11, 7, 1, 5, 10, 2, 8, 4];
        corners.CopyTo(origins.Span);
        opposite.CopyTo(twins.Span);
        TriangleCount = 4;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Insert(Point2 point)
    {
        int triangle = Locate(point, lastTriangle);
        foreach (int corner in origins.Span.Slice(3 * triangle, 3))
        {
            if (corner != Infinity && vertices[corner].X == point.X && vertices[corner].Y == point.Y)
            {
                return corner;
            }
        }

        vertices[VertexCount] = point;
        Connect(VertexCount, triangle);
        return VertexCount++;
    }

    /// <summary>Replaces the triangles whose circle holds the vertex by a fan around it, which has two more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Connect(int vertex, int triangle)
    {
        int edgeCount = newTriangleCount = DigCavity(vertices[vertex], triangle);
        freed[edgeCount - 2] = TriangleCount++;
        freed[edgeCount - 1] = TriangleCount++;
        Span<int> from = origins.Span;
        Span<int> across = twins.Span;
        int before = 3 * freed[edgeCount - 1];
        for (int index = 0; index < edgeCount; index++)
        {
            int edge = 3 * freed[index];
            CavityEdge rim = cavity[index];
            from[edge] = rim.Origin;
            from[edge + 2] = vertex;
            from[before + 1] = rim.Origin;
            across[edge] = rim.Twin;
            across[rim.Twin] = edge;
            across[edge + 2] = before + 1;
            across[before + 1] = edge + 2;
            before = edge;
        }

        lastTriangle = before / 3;
    }

    /// <summary>
    /// No vertex lies inside a cavity, so its triangles form a tree, and a depth-first search meets the edges of its
    /// rim in anticlockwise order. Returns their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int DigCavity(Point2 point, int triangle)
    {
        ReadOnlySpan<Point2> positions = vertices.Span;
        ReadOnlySpan<int> from = origins.Span;
        ReadOnlySpan<int> across = twins.Span;
        (int open, int rimCount, int freedCount) = (0, 0, 0);
        freed[freedCount++] = triangle;
        for (int side = 2; side >= 0; side--)
        {
            openEdges[open++] = 3 * triangle + side;
        }

        while (open > 0)
        {
            int edge = openEdges[--open];
            int twin = across[edge];
            int previous = Previous(twin);
            if (!Conflicts(positions, from[twin], from[edge], from[previous], point) || IsFrozen(twin / 3))
            {
                cavity[rimCount++] = new CavityEdge(from[edge], twin);
                continue;
            }

            if (freedCount + 3 > freed.Length)
            {
                GrowCavity();
            }

            freed[freedCount++] = twin / 3;
            openEdges[open++] = previous;
            openEdges[open++] = Next(twin);
        }

        return rimCount;
    }

    private void GrowCavity()
    {
        Array.Resize(ref freed, 2 * freed.Length);
        Array.Resize(ref cavity, freed.Length);
        Array.Resize(ref openEdges, freed.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Conflicts(ReadOnlySpan<Point2> positions, int a, int b, int c, Point2 point) => (a | b | c) < 0
        ? ConflictsWithOuter(a, b, c, point)
        : Predicates.InCircle(positions[a], positions[b], positions[c], point);

    /// <summary>
    /// An outer triangle's circle has grown into the open half-plane beyond its edge, and the edge itself.
    /// </summary>
    private bool ConflictsWithOuter(int a, int b, int c, Point2 point)
    {
        (int first, int second) = c == Infinity ? (a, b) : a == Infinity ? (b, c) : (c, a);
        (Point2 from, Point2 to) = (vertices[first], vertices[second]);
        double side = Predicates.Orientation(from, to, point);
        return side > 0 || (side == 0 && from.CompareTo(point) < 0 == point.CompareTo(to) < 0);
    }

    private readonly record struct CavityEdge(int Origin, int Twin);
}
