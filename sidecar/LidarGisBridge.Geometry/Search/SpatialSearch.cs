using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Geometry.Search;

/// <summary>A point found in space. Of equally distant ones the earlier in the searched list comes first.</summary>
internal readonly record struct SpatialNeighbour(int Index, double SquaredDistance) : IRanked<SpatialNeighbour>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBefore(in SpatialNeighbour other) =>
        SquaredDistance < other.SquaredDistance || (SquaredDistance == other.SquaredDistance && Index < other.Index);
}

/// <summary>Takes the neighbours of many points or places, in any order of those.</summary>
internal interface INeighbourReceiver
{
    bool Wants(int index);

    /// <param name="nearest">They are sorted, and valid only during the call.</param>
    void Receive(int index, in Point3 position, Span<SpatialNeighbour> nearest);
}

/// <summary>Finds the nearest points in space, exactly. One thread at a time may use it.</summary>
internal sealed class SpatialSearch(ReadOnlySpan<Point3> points) : IDisposable
{
    private readonly SpatialTree tree = new(points);
    private readonly double[] leafDistances = new double[SpatialTree.LeafSize];
    private readonly Shortlist shortlist = new();

    /// <summary>
    /// Lists, nearest first, at most <paramref name="most"/> of the points within a squared distance.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Point3 position, int most, double squaredLimit, List<SpatialNeighbour> found)
    {
        shortlist.Begin(most, Math.Min(squaredLimit, BoundFromLast(position, most)));
        (double x, double y, double z) = position - tree.Origin;
        Visit(0, position, Vector256.Create(x, y, z, 0));
        shortlist.Rank();
        ReadOnlySpan<int> slots = shortlist.Places;
        CollectionsMarshal.SetCount(found, Math.Min(slots.Length, most));
        Span<SpatialNeighbour> nearest = CollectionsMarshal.AsSpan(found);
        ReadOnlySpan<SpatialTree.Leaf> leaves = tree.Leaves;
        for (int rank = 0; rank < slots.Length; rank++)
        {
            (int leaf, int slot) = Math.DivRem(slots[rank], SpatialTree.LeafSize);
            Shortlist.Settle(nearest, rank, new(leaves[leaf].Indexes[slot], shortlist.Distances[rank]));
        }
    }

    /// <summary>Gives what <see cref="Find"/> would for each wanted point of the set, several times as fast.</summary>
    public void FindAroundEach(int most, double squaredLimit, INeighbourReceiver receiver) =>
        new LeafSearch(tree, this, most, squaredLimit, receiver).Run();

    /// <summary>The same for other places. It is quickest if those that follow one another lie together.</summary>
    public void FindAround(ReadOnlySpan<Point3> places, int most, double squaredLimit, INeighbourReceiver receiver) =>
        new LeafSearch(tree, this, most, squaredLimit, receiver).Run(places);

    /// <summary>Removes the points that are not marked. Searches slow down as the tree empties.</summary>
    public void Keep(ReadOnlySpan<bool> isKept)
    {
        tree.Keep(isKept);
        shortlist.Begin(1, 0);
    }

    public void Dispose() => tree.Dispose();

    /// <summary>Queries mostly lie near the one before, and no result is worse than that one's points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double BoundFromLast(Point3 query, int wanted)
    {
        double bound = shortlist.Places.Length < wanted ? double.PositiveInfinity : 0;
        foreach (int slot in shortlist.Places)
        {
            bound = double.MaxNative(bound, tree.Positions[slot].SquaredDistanceTo(query));
        }

        return bound;
    }

    /// <summary>No point of the node is nearer, whatever the rounding of its box.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double SquaredDistanceTo(in SpatialTree.Node node, Vector256<double> offset)
    {
        Vector256<double> low = Vector256.WidenLower(node.Low.ToVector256Unsafe());
        Vector256<double> high = Vector256.WidenLower(node.High.ToVector256Unsafe());
        Vector256<double> beyond = Vector256.MaxNative(
            Vector256.MaxNative(low - offset, offset - high) - Vector256.Create(tree.Error + 1e-7),
            Vector256<double>.Zero);
        return Vector256.Sum(beyond * beyond) * (1 - 1e-12);
    }

    /// <param name="offset">The query as the tree's floats count.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(int node, in Point3 query, Vector256<double> offset)
    {
        ReadOnlySpan<SpatialTree.Node> nodes = tree.Nodes;
        while (nodes[node].Upper is > 0 and var upper)
        {
            (double toLower, double toUpper) =
                (SquaredDistanceTo(nodes[node + 1], offset), SquaredDistanceTo(nodes[upper], offset));
            (int near, int far) = toUpper < toLower ? (upper, node + 1) : (node + 1, upper);
            if (double.MinNative(toLower, toUpper) <= shortlist.Limit)
            {
                Visit(near, query, offset);
            }

            if (double.MaxNative(toLower, toUpper) > shortlist.Limit)
            {
                return;
            }

            node = far;
        }

        int first = nodes[node].AxisOrLeaf * SpatialTree.LeafSize;
        ReadOnlySpan<Point3> leaf = tree.Positions.Slice(first, SpatialTree.LeafSize);
        for (int slot = 0; slot < leaf.Length; slot++)
        {
            leafDistances[slot] = leaf[slot].SquaredDistanceTo(query);
        }

        shortlist.Offer(leafDistances, first);
    }
}
