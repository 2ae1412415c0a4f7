using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Geometry.Search;

/// <summary>
/// A k-d tree (Friedman, Bentley and Finkel 1977) whose leaves fill one vector of floats. The floats count from a point
/// of the set, and are off by at most <see cref="Error"/>. Each slot of a leaf also has its point's exact position.
/// </summary>
internal sealed class SpatialTree : IDisposable
{
    public const int LeafSize = 8;

    /// <summary>The coordinate of an empty slot. Its squared distance from any point is still finite.</summary>
    public const float Nowhere = 1e18f;

    /// <summary>A part up to this size is split exactly, so that its leaves are full.</summary>
    private const int SmallPart = 128;
    private const int SampleSize = 15;

    private readonly PooledArray<Node> nodes;
    private readonly PooledArray<Leaf> leaves;
    private readonly PooledArray<Point3> positions;
    private readonly int[] keys = new int[SmallPart];
    private readonly int[] ranks = new int[SmallPart];
    private readonly Entry[] ranked = new Entry[SmallPart];
    private int nodeCount;
    private int leafCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SpatialTree(ReadOnlySpan<Point3> points)
    {
        Origin = points.IsEmpty ? default : points[points.Length / 2];
        using var entries = new PooledArray<Entry>(points.Length);
        Error = Convert(points, Origin, entries.Span, firstIndex: 0);
        leaves = new PooledArray<Leaf>(points.Length / (LeafSize - 1) + 1);
        nodes = new PooledArray<Node>(2 * leaves.Length);
        Build(entries.Span);
        positions = new PooledArray<Point3>(leafCount * LeafSize);
        Span<Point3> exact = positions.Span;
        ReadOnlySpan<Leaf> all = Leaves;
        for (int slot = 0; slot < exact.Length; slot++)
        {
            int index = all[slot / LeafSize].Indexes[slot % LeafSize];
            exact[slot] = index < 0 ? new Point3(double.NaN, double.NaN, double.NaN) : points[index];
        }
    }

    public Point3 Origin { get; }

    public double Error { get; }

    /// <summary>The root comes first, and each inner node is followed by its lower half.</summary>
    public ReadOnlySpan<Node> Nodes => nodes.Span[..nodeCount];

    public ReadOnlySpan<Leaf> Leaves => leaves.Span[..leafCount];

    /// <summary>The exact positions, by leaf and slot. Those of empty slots are NaN.</summary>
    public ReadOnlySpan<Point3> Positions => positions.Span;

    /// <summary>Lays out up to eight other places like a leaf. It returns the greatest error of one.</summary>
    /// <param name="firstIndex">The index that the first of them gets.</param>
    public double Pack(ReadOnlySpan<Point3> places, int firstIndex, out Leaf leaf)
    {
        Span<Entry> entries = stackalloc Entry[places.Length];
        double error = Convert(places, Origin, entries, firstIndex);
        leaf = default;
        Fill(ref leaf, entries);
        return error;
    }

    /// <summary>Empties the slots of the points that are not marked. The boxes stay as large as they were.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Keep(ReadOnlySpan<bool> isKept)
    {
        for (int slot = 0; slot < positions.Length; slot++)
        {
            ref Leaf leaf = ref leaves[slot / LeafSize];
            int lane = slot % LeafSize;
            if (leaf.Indexes[lane] >= 0 && !isKept[leaf.Indexes[lane]])
            {
                (leaf.X[lane], leaf.Y[lane], leaf.Z[lane], leaf.Indexes[lane]) = (Nowhere, Nowhere, Nowhere, -1);
                positions[slot] = new Point3(double.NaN, double.NaN, double.NaN);
            }
        }
    }

    public void Dispose()
    {
        nodes.Dispose();
        leaves.Dispose();
        positions.Dispose();
    }

    /// <summary>Returns the greatest error of a coordinate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Convert(ReadOnlySpan<Point3> points, Point3 origin, Span<Entry> entries, int firstIndex)
    {
        double error = 0;
        for (int index = 0; index < points.Length; index++)
        {
            (double x, double y, double z) = points[index] - origin;
            var entry = new Entry((float)x, (float)y, (float)z, firstIndex + index);
            double own = double.MaxNative(Math.Abs(entry.X - x), Math.Abs(entry.Y - y));
            error = double.MaxNative(error, double.MaxNative(own, Math.Abs(entry.Z - z)));
            entries[index] = entry;
        }

        return error;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector128<float> Low, Vector128<float> High) BoundsOf(ReadOnlySpan<Entry> part, int stride)
    {
        ReadOnlySpan<Vector128<float>> vectors = MemoryMarshal.Cast<Entry, Vector128<float>>(part);
        (Vector128<float> low, Vector128<float> high) = (Vector128.Create(Nowhere), Vector128.Create(-Nowhere));
        for (int index = 0; index < vectors.Length; index += stride)
        {
            (low, high) = (Vector128.MinNative(low, vectors[index]), Vector128.MaxNative(high, vectors[index]));
        }

        return (low.WithElement(3, 0), high.WithElement(3, 0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Fill(ref Leaf leaf, ReadOnlySpan<Entry> part)
    {
        for (int slot = 0; slot < LeafSize; slot++)
        {
            (leaf.X[slot], leaf.Y[slot], leaf.Z[slot], leaf.Indexes[slot]) =
                slot < part.Length ? part[slot] : new Entry(Nowhere, Nowhere, Nowhere, -1);
        }
    }

    /// <summary>Moves the entries below a position to the front without a branch, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Partition(Span<Entry> part, int axis, float position)
    {
        ReadOnlySpan<float> along = MemoryMarshal.Cast<Entry, float>(part)[axis..];
        int count = 0;
        for (int index = 0; index < part.Length; index++)
        {
            int isBelow = along[4 * index] < position ? 1 : 0;
            (part[index], part[count]) = (part[count], part[index]);
            count += isBelow;
        }

        return count;
    }

    /// <summary>Returns the size of the lower part. Where most entries are equal, any two halves will do.</summary>
    private static int SplitNearMedian(Span<Entry> part, int axis)
    {
        Span<float> sample = stackalloc float[SampleSize];
        for (int index = 0; index < SampleSize; index++)
        {
            sample[index] = part[(int)((2L * index + 1) * part.Length / (2 * SampleSize))].Along(axis);
        }

        sample.Sort();
        int count = Partition(part, axis, sample[SampleSize / 2]);
        count = count > part.Length / 16 ? count : Partition(part, axis, float.BitIncrement(sample[SampleSize / 2]));
        return count > part.Length / 16 && count < part.Length - part.Length / 16 ? count : part.Length / 2;
    }

    /// <summary>Returns the number of the part's node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Build(Span<Entry> part)
    {
        int node = nodeCount++;
        nodes.Reserve(nodeCount);
        (Vector128<float> low, Vector128<float> high) = BoundsOf(part, part.Length <= SmallPart ? 1 : part.Length / 32);
        if (part.Length <= LeafSize)
        {
            nodes[node] = new Node(low, high, Upper: 0, AddLeaf(part));
            return node;
        }

        Vector128<float> size = high - low;
        int axis = size[2] > Math.Max(size[0], size[1]) ? 2 : size[1] > size[0] ? 1 : 0;
        int count = part.Length <= SmallPart ? Sort(part, axis, low[axis], size[axis]) : SplitNearMedian(part, axis);
        (int lower, int upper) = (Build(part[..count]), Build(part[count..]));
        nodes[node] = new Node(
            Vector128.MinNative(nodes[lower].Low, nodes[upper].Low),
            Vector128.MaxNative(nodes[lower].High, nodes[upper].High),
            upper,
            axis);
        return node;
    }

    /// <summary>
    /// Sorts a small part by counting the lesser keys of each entry, which takes no branch. It returns the multiple of
    /// a leaf's size that is nearest to the middle.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Sort(Span<Entry> part, int axis, float least, float size)
    {
        float scale = (1 << 22) / Math.Max(size, 1e-20f);
        Span<int> own = keys.AsSpan(0, part.Length);
        for (int index = 0; index < own.Length; index++)
        {
            int step = float.ConvertToIntegerNative<int>((part[index].Along(axis) - least) * scale);
            own[index] = step * SmallPart + index;
        }

        for (int first = 0; first < own.Length; first += 2 * Vector256<int>.Count)
        {
            Vector256<int> some = Vector256.Create(keys, first), more = Vector256.Create(keys, first + 8);
            (Vector256<int> someRanks, Vector256<int> moreRanks) = (default, default);
            foreach (int key in own)
            {
                // A lane for which the comparison holds is -1.
                someRanks -= Vector256.GreaterThan(some, Vector256.Create(key));
                moreRanks -= Vector256.GreaterThan(more, Vector256.Create(key));
            }

            someRanks.CopyTo(ranks, first);
            moreRanks.CopyTo(ranks, first + 8);
        }

        for (int index = 0; index < part.Length; index++)
        {
            ranked[ranks[index]] = part[index];
        }

        ranked.AsSpan(0, part.Length).CopyTo(part);
        return (part.Length + LeafSize) / (2 * LeafSize) * LeafSize;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AddLeaf(ReadOnlySpan<Entry> part)
    {
        leaves.Reserve(leafCount + 1);
        Fill(ref leaves[leafCount], part);
        return leafCount++;
    }

    /// <summary>The box of some points.</summary>
    /// <param name="Upper">The node of the upper half, or 0 in a leaf's node.</param>
    /// <param name="AxisOrLeaf">The axis along which an inner node is split, or the number of the leaf.</param>
    internal readonly record struct Node(Vector128<float> Low, Vector128<float> High, int Upper, int AxisOrLeaf);

    /// <summary>Eight points, with their places in the searched list. An empty slot has the index -1.</summary>
    internal struct Leaf
    {
        public Slots<float> X;
        public Slots<float> Y;
        public Slots<float> Z;
        public Slots<int> Indexes;
    }

    [InlineArray(LeafSize)]
    internal struct Slots<T>
    {
        private T first;
    }

    private readonly record struct Entry(float X, float Y, float Z, int Index)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public float Along(int axis) => MemoryMarshal.Cast<Entry, float>(new ReadOnlySpan<Entry>(in this))[axis];
    }
}
