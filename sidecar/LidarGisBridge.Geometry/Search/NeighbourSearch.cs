using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Search;

/// <summary>A point found by a search: its position in the searched list, and how far it is.</summary>
internal readonly record struct Neighbour(int Index, double SquaredDistance, Point2 Position) : IRanked<Neighbour>
{
    /// <summary>
    /// Equal distances are ordered by position, so a result does not depend on the order of the points.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBefore(in Neighbour other) => SquaredDistance != other.SquaredDistance
        ? SquaredDistance < other.SquaredDistance
        : Position != other.Position ? Position.CompareTo(other.Position) < 0 : Index < other.Index;
}

/// <summary>
/// Nearest points in the plane. It is a binary tree of boxes over the points in Hilbert order (Kamel and Faloutsos
/// 1993), which is built in linear time and, unlike a grid, is as quick across a lake as in dense ground. One thread at
/// a time may search it.
/// </summary>
internal sealed class NeighbourSearch : IDisposable
{
    private const int LeafSize = 16;

    private readonly int count;
    private readonly int firstLeaf;
    private readonly PooledArray<Point2> sorted;
    private readonly PooledArray<int> order;
    private readonly double[] leafDistances = new double[LeafSize];
    private readonly Shortlist shortlist = new();

    /// <summary>Node 1 is the root, and the children of node n are 2n and 2n + 1.</summary>
    private readonly PooledArray<Box> boxes;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NeighbourSearch(ReadOnlySpan<Point2> points)
    {
        count = points.Length;
        order = new PooledArray<int>(count);
        using var keys = new PooledArray<uint>(count);
        HilbertOrder.ComputeKeys(points, keys.Span);
        HilbertOrder.Sort(keys.Span, order.Span);
        sorted = new PooledArray<Point2>(count);
        for (int index = 0; index < count; index++)
        {
            sorted[index] = points[order[index]];
        }

        firstLeaf = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(count / LeafSize + 1));
        boxes = new PooledArray<Box>(2 * firstLeaf);
        for (int node = 2 * firstLeaf - 1; node > 0; node--)
        {
            boxes[node] = node >= firstLeaf
                ? Box.Around(Leaf(node, out _))
                : boxes[2 * node].Union(boxes[2 * node + 1]);
        }
    }

    /// <summary>
    /// Fills <paramref name="nearest"/>, nearest first, with points no further than the limit, and returns their
    /// number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int FindNearest(Point2 query, double maxDistance, Span<Neighbour> nearest)
    {
        // The limit is finite so that empty nodes, which are infinitely far, are skipped.
        double limit = Math.Min(maxDistance * maxDistance, double.MaxValue);
        shortlist.Begin(nearest.Length, Math.Min(limit, BoundFromLast(query, nearest.Length)));
        Visit(1, query.X, query.Y);
        shortlist.Rank();
        ReadOnlySpan<int> places = shortlist.Places;
        for (int rank = 0; rank < places.Length; rank++)
        {
            var candidate = new Neighbour(order[places[rank]], shortlist.Distances[rank], sorted[places[rank]]);
            Shortlist.Settle(nearest, rank, candidate);
        }

        return Math.Min(places.Length, nearest.Length);
    }

    /// <summary>Lists the points in a box, edges included, in no particular order.</summary>
    public void FindIn(Box box, List<int> found)
    {
        found.Clear();
        Collect(1, box, found);
    }

    public void Dispose()
    {
        sorted.Dispose();
        order.Dispose();
        boxes.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Point2> Leaf(int node, out int first)
    {
        first = Math.Min((node - firstLeaf) * LeafSize, count);
        return sorted.Span.Slice(first, Math.Min(LeafSize, count - first));
    }

    /// <summary>Queries mostly lie near the one before, and no result is worse than that one's points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double BoundFromLast(Point2 query, int wanted)
    {
        double bound = shortlist.Places.Length < wanted ? double.MaxValue : 0;
        foreach (int place in shortlist.Places)
        {
            bound = double.MaxNative(bound, sorted[place].SquaredDistanceTo(query));
        }

        return bound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(int node, double x, double y)
    {
        var query = new Point2(x, y);
        ReadOnlySpan<Box> tree = boxes.Span;
        while (node < firstLeaf)
        {
            double first = tree[2 * node].SquaredDistanceTo(query);
            double second = tree[2 * node + 1].SquaredDistanceTo(query);
            int nearer = 2 * node + (second < first ? 1 : 0);
            double further = double.MaxNative(first, second);
            if (further > shortlist.Limit)
            {
                if (double.MinNative(first, second) > shortlist.Limit)
                {
                    return;
                }

                node = nearer;
                continue;
            }

            Visit(nearer, x, y);
            if (further > shortlist.Limit)
            {
                return;
            }

            node = nearer ^ 1;
        }

        ReadOnlySpan<Point2> leaf = Leaf(node, out int firstPlace);
        Span<double> distances = leafDistances.AsSpan(0, leaf.Length);
        for (int index = 0; index < leaf.Length; index++)
        {
            distances[index] = leaf[index].SquaredDistanceTo(query);
        }

        shortlist.Offer(distances, firstPlace);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(int node, in Box box, List<int> found)
    {
        ref Box own = ref boxes[node];
        if (own.MinX > box.MaxX | own.MaxX < box.MinX | own.MinY > box.MaxY | own.MaxY < box.MinY)
        {
            return;
        }

        if (node < firstLeaf)
        {
            Collect(2 * node, box, found);
            Collect(2 * node + 1, box, found);
            return;
        }

        ReadOnlySpan<Point2> leaf = Leaf(node, out int first);
        int filled = found.Count;
        CollectionsMarshal.SetCount(found, filled + leaf.Length);
        Span<int> list = CollectionsMarshal.AsSpan(found);
        ReadOnlySpan<int> indexes = order.Span.Slice(first, leaf.Length);
        for (int index = 0; index < leaf.Length; index++)
        {
            (double x, double y) = leaf[index];
            list[filled] = indexes[index];
            filled += box.MinX <= x & x <= box.MaxX & box.MinY <= y & y <= box.MaxY ? 1 : 0;
        }

        CollectionsMarshal.SetCount(found, filled);
    }
}
