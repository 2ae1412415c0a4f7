using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Search;

/// <summary>A point found by a search: its position in the searched list, and how far it is.</summary>
internal readonly record struct Neighbour(int Index, double SquaredDistance, Point2 Position)
{
    /// <summary>
    /// Equal distances are ordered by position, so a result does not depend on the order of the points.
    /// </summary>
    public bool IsBefore(in Neighbour other) => SquaredDistance != other.SquaredDistance
        ? SquaredDistance < other.SquaredDistance
        : Position != other.Position ? Position.CompareTo(other.Position) < 0 : Index < other.Index;
}

/// <summary>
/// Nearest points in the plane. It is a binary tree of boxes over the points in Hilbert order (Kamel and Faloutsos
/// 1993), which is built in linear time and, unlike a grid, is as quick across a lake as in dense ground.
/// </summary>
internal sealed class NeighbourSearch : IDisposable
{
    private const int LeafSize = 16;

    private readonly int count;
    private readonly int firstLeaf;
    private readonly Point2[] sorted;
    private readonly int[] order;

    /// <summary>Node 1 is the root, and the children of node n are 2n and 2n + 1.</summary>
    private readonly Box[] boxes;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NeighbourSearch(ReadOnlySpan<Point2> points)
    {
        count = points.Length;
        order = ArrayPool<int>.Shared.Rent(count);
        uint[] keys = ArrayPool<uint>.Shared.Rent(count);
        HilbertOrder.ComputeKeys(points, keys);
        HilbertOrder.Sort(keys.AsSpan(0, count), order);
        ArrayPool<uint>.Shared.Return(keys);
        sorted = ArrayPool<Point2>.Shared.Rent(count);
        for (int index = 0; index < count; index++)
        {
            sorted[index] = points[order[index]];
        }

        firstLeaf = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(count / LeafSize + 1));
        boxes = ArrayPool<Box>.Shared.Rent(2 * firstLeaf);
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
    public int FindNearest(Point2 query, double maxDistance, Span<Neighbour> nearest)
    {
        var search = new Query(query, maxDistance * maxDistance, nearest);
        if (count > 0)
        {
            Visit(1, ref search);
        }

        return search.Found;
    }

    /// <summary>Lists the points in a box, edges included, in no particular order.</summary>
    public void FindIn(Box box, List<int> found)
    {
        found.Clear();
        Collect(1, box, found);
    }

    public void Dispose()
    {
        ArrayPool<Point2>.Shared.Return(sorted);
        ArrayPool<int>.Shared.Return(order);
        ArrayPool<Box>.Shared.Return(boxes);
    }

    private ReadOnlySpan<Point2> Leaf(int node, out int first)
    {
        first = Math.Min((node - firstLeaf) * LeafSize, count);
        return sorted.AsSpan(first, Math.Min(LeafSize, count - first));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(int node, ref Query query)
    {
        if (node >= firstLeaf)
        {
            ReadOnlySpan<Point2> leaf = Leaf(node, out int first);
            for (int index = 0; index < leaf.Length; index++)
            {
                double distance = leaf[index].SquaredDistanceTo(query.Position);
                if (distance <= query.Limit)
                {
                    query.Offer(new Neighbour(order[first + index], distance, leaf[index]));
                }
            }

            return;
        }

        (int Node, double Distance) near = (2 * node, boxes[2 * node].SquaredDistanceTo(query.Position));
        (int Node, double Distance) far = (2 * node + 1, boxes[2 * node + 1].SquaredDistanceTo(query.Position));
        if (far.Distance < near.Distance)
        {
            (near, far) = (far, near);
        }

        if (near.Distance <= query.Limit)
        {
            Visit(near.Node, ref query);
        }

        if (far.Distance <= query.Limit)
        {
            Visit(far.Node, ref query);
        }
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
        for (int index = 0; index < leaf.Length; index++)
        {
            (double x, double y) = leaf[index];
            list[filled] = order[first + index];
            filled += box.MinX <= x & x <= box.MaxX & box.MinY <= y & y <= box.MaxY ? 1 : 0;
        }

        CollectionsMarshal.SetCount(found, filled);
    }

    private ref struct Query(Point2 position, double limit, Span<Neighbour> nearest)
    {
        private readonly Span<Neighbour> nearest = nearest;

        public readonly Point2 Position => position;

        /// <summary>
        /// Finite even for an unlimited search, so that empty nodes, which are infinitely far, are skipped.
        /// </summary>
        public double Limit { get; private set; } = Math.Min(limit, double.MaxValue);

        public int Found { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Offer(in Neighbour candidate)
        {
            if (Found == nearest.Length && !candidate.IsBefore(nearest[^1]))
            {
                return;
            }

            Found = Math.Min(Found + 1, nearest.Length);
            int place = Found - 1;
            for (; place > 0 && candidate.IsBefore(nearest[place - 1]); place--)
            {
                nearest[place] = nearest[place - 1];
            }

            nearest[place] = candidate;
            if (Found == nearest.Length)
            {
                Limit = nearest[^1].SquaredDistance;
            }
        }
    }
}
