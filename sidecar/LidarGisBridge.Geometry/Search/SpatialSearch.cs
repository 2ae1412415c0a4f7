using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Geometry.Search;

/// <summary>A point found in space. Of equally distant ones the earlier in the searched list comes first.</summary>
internal readonly record struct SpatialNeighbour(int Index, double SquaredDistance) : IRanked<SpatialNeighbour>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBefore(in SpatialNeighbour other) =>
        SquaredDistance < other.SquaredDistance || (SquaredDistance == other.SquaredDistance && Index < other.Index);
}

/// <summary>
/// Nearest points in space: a k-d tree (Friedman, Bentley and Finkel 1977), split at medians. One thread at a time may
/// search it.
/// </summary>
internal sealed class SpatialSearch : IDisposable
{
    private const int LeafSize = 20;

    private readonly int count;
    private readonly PooledArray<Entry> entries;
    private readonly double[] leafDistances = new double[LeafSize];
    private readonly Shortlist shortlist = new();

    /// <summary>Node 1 is the root, and the children of node n, 2n and 2n + 1, each have half of its entries.</summary>
    private readonly PooledArray<(int Axis, double Position)> splits;

    public SpatialSearch(ReadOnlySpan<Point3> points)
    {
        count = points.Length;
        entries = new PooledArray<Entry>(count);
        splits = new PooledArray<(int, double)>(4 * (count / LeafSize + 1));
        for (int index = 0; index < count; index++)
        {
            entries[index] = new Entry(points[index], index);
        }

        Build(1, entries.Span);
    }

    /// <summary>
    /// Lists, nearest first, at most <paramref name="most"/> of the points within a squared distance.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Point3 position, int most, double squaredLimit, List<SpatialNeighbour> found)
    {
        shortlist.Begin(most, Math.Min(squaredLimit, BoundFromLast(position, most)));
        Visit(1, 0, count, position);
        shortlist.Rank();
        ReadOnlySpan<int> places = shortlist.Places;
        CollectionsMarshal.SetCount(found, Math.Min(places.Length, most));
        Span<SpatialNeighbour> nearest = CollectionsMarshal.AsSpan(found);
        for (int rank = 0; rank < places.Length; rank++)
        {
            Shortlist.Settle(nearest, rank, new(entries[places[rank]].Index, shortlist.Distances[rank]));
        }
    }

    public void Dispose()
    {
        entries.Dispose();
        splits.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Along(in Point3 point, int axis) =>
        MemoryMarshal.Cast<Point3, double>(new ReadOnlySpan<Point3>(in point))[axis];

    /// <summary>Judged by a sample, which is enough to keep the cells from growing thin.</summary>
    private static int WidestAxis(ReadOnlySpan<Entry> part)
    {
        (Point3 low, Point3 high) = (part[0].Position, part[0].Position);
        for (int index = 1; index < part.Length; index += part.Length / 32 + 1)
        {
            (double x, double y, double z) = part[index].Position;
            low = new Point3(double.MinNative(low.X, x), double.MinNative(low.Y, y), double.MinNative(low.Z, z));
            high = new Point3(double.MaxNative(high.X, x), double.MaxNative(high.Y, y), double.MaxNative(high.Z, z));
        }

        Point3 size = high - low;
        return size.Z > Math.Max(size.X, size.Y) ? 2 : size.Y > size.X ? 1 : 0;
    }

    /// <summary>
    /// Hoare's selection: afterwards nothing before the middle is greater, and nothing after it less.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SplitAtMedian(Span<Entry> part, int axis)
    {
        (int first, int last, int middle) = (0, part.Length - 1, part.Length / 2);
        for (uint lot = 1; first < last; lot = lot * 1664525 + 1013904223)
        {
            double pivot = Along(part[first + (int)((ulong)lot * (uint)(last - first + 1) >> 32)].Position, axis);
            (int left, int right) = Partition(part, axis, pivot, first, last);
            first = right < middle ? left : first;
            last = middle < left ? right : last;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Left, int Right) Partition(Span<Entry> part, int axis, double pivot, int left, int right)
    {
        while (left <= right)
        {
            while (Along(part[left].Position, axis) < pivot)
            {
                left++;
            }

            while (Along(part[right].Position, axis) > pivot)
            {
                right--;
            }

            if (left <= right)
            {
                (part[left], part[right]) = (part[right], part[left]);
                (left, right) = (left + 1, right - 1);
            }
        }

        return (left, right);
    }

    /// <summary>Queries mostly lie near the one before, and no result is worse than that one's points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double BoundFromLast(Point3 query, int wanted)
    {
        double bound = shortlist.Places.Length < wanted ? double.PositiveInfinity : 0;
        foreach (int place in shortlist.Places)
        {
            bound = double.MaxNative(bound, entries[place].Position.SquaredDistanceTo(query));
        }

        return bound;
    }

    private void Build(int node, Span<Entry> part)
    {
        if (part.Length > LeafSize)
        {
            int axis = WidestAxis(part);
            SplitAtMedian(part, axis);
            splits[node] = (axis, Along(part[part.Length / 2].Position, axis));
            Build(2 * node, part[..(part.Length / 2)]);
            Build(2 * node + 1, part[(part.Length / 2)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(int node, int first, int length, in Point3 query)
    {
        while (length > LeafSize)
        {
            (int axis, double split) = splits[node];
            double beyond = Along(query, axis) - split;
            int side = beyond < 0 ? 0 : 1;
            (int half, int odd) = (length >> 1, length & 1);
            Visit(2 * node + side, first + half * side, half + odd * side, query);
            if (beyond * beyond > shortlist.Limit)
            {
                return;
            }

            side = 1 - side;
            (node, first, length) = (2 * node + side, first + half * side, half + odd * side);
        }

        ReadOnlySpan<Entry> leaf = entries.Span.Slice(first, length);
        Span<double> distances = leafDistances.AsSpan(0, length);
        Point3 position = query;
        for (int index = 0; index < leaf.Length; index++)
        {
            distances[index] = leaf[index].Position.SquaredDistanceTo(position);
        }

        shortlist.Offer(distances, first);
    }

    private readonly struct Entry(Point3 position, int index)
    {
        public readonly Point3 Position = position;
        public readonly int Index = index;
    }
}
