using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Geometry.Search;

/// <summary>A point found in space. Of equally distant ones the earlier in the searched list comes first.</summary>
internal readonly record struct SpatialNeighbour(int Index, double SquaredDistance) : IComparable<SpatialNeighbour>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBefore(SpatialNeighbour other) =>
        SquaredDistance < other.SquaredDistance || (SquaredDistance == other.SquaredDistance && Index < other.Index);

    public int CompareTo(SpatialNeighbour other) => IsBefore(other) ? -1 : other.IsBefore(this) ? 1 : 0;
}

/// <summary>Nearest points in space: a k-d tree (Friedman, Bentley and Finkel 1977), split at medians.</summary>
internal sealed class SpatialSearch : IDisposable
{
    private const int LeafSize = 20;

    private readonly int count;
    private readonly Entry[] entries;

    /// <summary>Node 1 is the root, and the children of node n, 2n and 2n + 1, each have half of its entries.</summary>
    private readonly (int Axis, double Position)[] splits;

    public SpatialSearch(ReadOnlySpan<Point3> points)
    {
        count = points.Length;
        entries = ArrayPool<Entry>.Shared.Rent(count);
        splits = ArrayPool<(int, double)>.Shared.Rent(4 * (count / LeafSize + 1));
        for (int index = 0; index < count; index++)
        {
            entries[index] = new Entry(points[index], index);
        }

        Build(1, entries.AsSpan(0, count));
    }

    /// <summary>
    /// Lists, nearest first, at most <paramref name="most"/> of the points within a squared distance.
    /// </summary>
    public void Find(Point3 position, int most, double squaredLimit, List<SpatialNeighbour> found)
    {
        found.Clear();
        var query = new Query(position, most, found) { Limit = squaredLimit };
        Visit(1, entries.AsSpan(0, count), ref query);
        if (found.Count < most)
        {
            found.Sort();
        }
    }

    public void Dispose()
    {
        ArrayPool<Entry>.Shared.Return(entries);
        ArrayPool<(int, double)>.Shared.Return(splits);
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
    private void Visit(int node, ReadOnlySpan<Entry> part, ref Query query)
    {
        while (part.Length > LeafSize)
        {
            double beyond = Along(query.Position, splits[node].Axis) - splits[node].Position;
            ReadOnlySpan<Entry> lower = part[..(part.Length / 2)];
            ReadOnlySpan<Entry> upper = part[(part.Length / 2)..];
            Visit(beyond < 0 ? 2 * node : 2 * node + 1, beyond < 0 ? lower : upper, ref query);
            if (beyond * beyond > query.Limit)
            {
                return;
            }

            node = beyond < 0 ? 2 * node + 1 : 2 * node;
            part = beyond < 0 ? upper : lower;
        }

        foreach (ref readonly Entry entry in part)
        {
            double distance = entry.Position.SquaredDistanceTo(query.Position);
            if (distance <= query.Limit)
            {
                query.Offer(new SpatialNeighbour(entry.Index, distance));
            }
        }
    }

    private readonly struct Entry(Point3 position, int index)
    {
        public readonly Point3 Position = position;
        public readonly int Index = index;
    }

    private struct Query(Point3 position, int most, List<SpatialNeighbour> found)
    {
        public readonly Point3 Position = position;

        public double Limit { get; set; }

        /// <summary>The list is kept in order only once it is full, since a sphere's may never be.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Offer(SpatialNeighbour candidate)
        {
            if (found.Count < most)
            {
                found.Add(candidate);
                for (int count = 2; found.Count == most && count <= most; count++)
                {
                    Insert(CollectionsMarshal.AsSpan(found)[..count], found[count - 1]);
                }
            }
            else if (candidate.IsBefore(found[^1]))
            {
                Insert(CollectionsMarshal.AsSpan(found), candidate);
            }

            Limit = found.Count == most ? found[^1].SquaredDistance : Limit;
        }

        /// <summary>Puts the candidate in its place, and drops the last.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Insert(Span<SpatialNeighbour> sorted, SpatialNeighbour candidate)
        {
            int place = sorted.Length - 1;
            for (; place > 0 && candidate.IsBefore(sorted[place - 1]); place--)
            {
                sorted[place] = sorted[place - 1];
            }

            sorted[place] = candidate;
        }
    }
}
