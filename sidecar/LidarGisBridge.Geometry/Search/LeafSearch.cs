using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Spatial;
using Floats = System.Runtime.Intrinsics.Vector256<float>;
using Keys = System.Runtime.Intrinsics.Vector256<int>;

namespace LidarGisBridge.Geometry.Search;

/// <summary>
/// Finds the neighbours of eight points together, such as those of a leaf, one in each lane of a vector.
/// </summary>
/// <remarks>
/// A candidate's key is its squared distance as a float, with the last bits replaced by its place among the slots
/// visited. Each lane keeps its least keys in order by minima and maxima alone, so no branch depends on a distance. It
/// keeps one more than is wanted: if that one is clearly further than the last, rounding cannot have changed the set.
/// Otherwise the point is searched by itself.
/// </remarks>
internal sealed class LeafSearch
{
    private const int Lanes = SpatialTree.LeafSize;
    private const int MostVisits = 128;
    private const int PlaceMask = MostVisits * Lanes - 1;

    /// <summary>Keeping keys in order takes time with the square of their number.</summary>
    private const int MostNeighbours = 64;
    private const float Unreached = 1e37f;
    private const int NoLeaf = -1;

    private readonly SpatialTree tree;
    private readonly SpatialSearch alone;
    private readonly int most;
    private readonly double squaredLimit;
    private readonly INeighbourReceiver receiver;
    private readonly Keys[] least;
    private readonly SpatialNeighbour[] nearest;
    private readonly int[] visited = new int[MostVisits];
    private readonly List<int> siblings = [];
    private readonly List<SpatialNeighbour> found = [];

    /// <summary>
    /// What the errors of the coordinates can add to a squared distance, beyond a part in 4,000 of it.
    /// </summary>
    private float slack;
    private Floats x;
    private Floats y;
    private Floats z;
    private Floats limits;
    private int visitCount;

    public LeafSearch(SpatialTree tree, SpatialSearch alone, int most, double squaredLimit, INeighbourReceiver receiver)
    {
        (this.tree, this.alone, this.receiver) = (tree, alone, receiver);
        (this.most, this.squaredLimit) = (most, squaredLimit);
        least = new Keys[Math.Min(most, MostNeighbours) + 1];
        nearest = new SpatialNeighbour[least.Length];
        slack = SlackFor(tree.Error);
    }

    /// <summary>Searches around the tree's own points.</summary>
    public void Run() => Descend(0);

    /// <summary>Searches around other places, eight at a time in their order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<Point3> places)
    {
        for (int first = 0; first < places.Length; first += Lanes)
        {
            ReadOnlySpan<Point3> some = places[first..Math.Min(first + Lanes, places.Length)];
            slack = SlackFor(Math.Max(tree.Error, tree.Pack(some, first, out SpatialTree.Leaf packed)));
            Search(packed, some, NoLeaf);
        }
    }

    private static float SlackFor(double error) => (float)(4200 * (7 * error) * (7 * error));

    /// <summary>Leaves the lesser of two keys in the first, and the greater in the second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Order(ref Keys kept, ref Keys passed) =>
        (kept, passed) = (Vector256.Min(kept, passed), Vector256.Max(kept, passed));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats Beyond(Floats at, float low, float high) =>
        at - Vector256.MinNative(Vector256.MaxNative(at, Vector256.Create(low)), Vector256.Create(high));

    /// <summary>Returns a squared distance beyond which a point is truly further than one at this distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Floats Widen(Floats squared) => squared * 1.0003f + Vector256.Create(slack);

    private void Descend(int node)
    {
        (_, _, int upper, int leaf) = tree.Nodes[node];
        if (upper == 0)
        {
            Search(tree.Leaves[leaf], tree.Positions.Slice(leaf * Lanes, Lanes), leaf);
            return;
        }

        siblings.Add(upper);
        Descend(node + 1);
        siblings[^1] = node + 1;
        Descend(upper);
        siblings.RemoveAt(siblings.Count - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Search(in SpatialTree.Leaf own, ReadOnlySpan<Point3> positions, int leaf)
    {
        Span<float> isWanted = stackalloc float[Lanes];
        for (int lane = 0; lane < Lanes; lane++)
        {
            isWanted[lane] = own.Indexes[lane] >= 0 && receiver.Wants(own.Indexes[lane]) ? 1 : -1;
        }

        uint wanted = ~Vector256.Create<float>(isWanted).ExtractMostSignificantBits() & 0xFF;
        uint certain = wanted != 0 && most <= MostNeighbours ? Gather(own, leaf, Vector256.Create<float>(isWanted)) : 0;
        for (int lane = 0; lane < Lanes; lane++)
        {
            if ((wanted >> lane & 1) != 0)
            {
                ref readonly Point3 position = ref positions[lane];
                Span<SpatialNeighbour> list = (certain >> lane & 1) != 0 ? Rank(lane, position) : Find(position);
                receiver.Receive(own.Indexes[lane], position, list);
            }
        }
    }

    /// <summary>Fills the least keys, and returns a bit for each lane whose set of neighbours is certain.</summary>
    /// <param name="leaf">The number of the leaf that holds the points, if one does.</param>
    /// <param name="signs">1 for a lane that is wanted, and -1 for one that is to reach nothing.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private uint Gather(in SpatialTree.Leaf own, int leaf, Floats signs)
    {
        (x, y, z) = (Vector256.Create<float>(own.X), Vector256.Create<float>(own.Y), Vector256.Create<float>(own.Z));
        limits = signs * (Widen(Vector256.Create((float)Math.Min(squaredLimit, Unreached))) + Vector256.Create(1e-30f));
        least.AsSpan().Fill(Vector256.Create(Unreached).AsInt32());
        visitCount = 0;
        Vector128<float> point = Vector128.Create(own.X[0], own.Y[0], own.Z[0], 0);
        if (leaf == NoLeaf)
        {
            Visit(0, point);
        }
        else
        {
            Offer(leaf);
        }

        ReadOnlySpan<SpatialTree.Node> nodes = tree.Nodes;
        ReadOnlySpan<int> others = CollectionsMarshal.AsSpan(siblings);
        for (int level = others.Length - 1; level >= 0; level--)
        {
            if (Reaches(nodes[others[level]]))
            {
                Visit(others[level], point);
            }
        }

        Floats next = (least[^1] & Vector256.Create(~PlaceMask)).AsSingle();
        return visitCount > MostVisits ? 0 : Vector256.GreaterThan(next, limits).ExtractMostSignificantBits();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Reaches(in SpatialTree.Node node)
    {
        ReadOnlySpan<float> box =
            MemoryMarshal.Cast<SpatialTree.Node, float>(new ReadOnlySpan<SpatialTree.Node>(in node));
        (Floats east, Floats north, Floats up) =
            (Beyond(x, box[0], box[4]), Beyond(y, box[1], box[5]), Beyond(z, box[2], box[6]));
        return Vector256.LessThanOrEqualAny(east * east + north * north + up * up, limits);
    }

    /// <summary>Visits a node that some lane reaches, the half nearer to one of the points first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(int node, Vector128<float> point)
    {
        ReadOnlySpan<SpatialTree.Node> nodes = tree.Nodes;
        while (nodes[node].Upper is > 0 and var upper)
        {
            int isAbove = (int)Vector128.GreaterThan(point, nodes[node + 1].High).ExtractMostSignificantBits()
                >> nodes[node].AxisOrLeaf & 1;
            int near = node + 1 + isAbove * (upper - node - 1);
            int far = node + 1 + upper - near;
            if (Reaches(nodes[near]))
            {
                Visit(near, point);
            }

            if (!Reaches(nodes[far]) || visitCount > MostVisits)
            {
                return;
            }

            node = far;
        }

        Offer(nodes[node].AxisOrLeaf);
    }

    /// <summary>
    /// Passes the keys of a leaf's points down the list, in which each place keeps the least it meets.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Offer(int leaf)
    {
        int visit = visitCount++ % MostVisits;
        visited[visit] = leaf;
        ref readonly SpatialTree.Leaf from = ref tree.Leaves[leaf];
        Keys a = KeyOf(from, 0, visit), b = KeyOf(from, 1, visit), c = KeyOf(from, 2, visit), d = KeyOf(from, 3, visit);
        Keys e = KeyOf(from, 4, visit), f = KeyOf(from, 5, visit), g = KeyOf(from, 6, visit), h = KeyOf(from, 7, visit);
        foreach (ref Keys place in least.AsSpan())
        {
            Keys kept = place;
            Order(ref kept, ref a);
            Order(ref kept, ref b);
            Order(ref kept, ref c);
            Order(ref kept, ref d);
            Order(ref kept, ref e);
            Order(ref kept, ref f);
            Order(ref kept, ref g);
            Order(ref kept, ref h);
            place = kept;
        }

        limits = Vector256.MinNative(limits, Widen((least[^2] | Vector256.Create(PlaceMask)).AsSingle()));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Keys KeyOf(in SpatialTree.Leaf leaf, int slot, int visit)
    {
        Floats east = x - Vector256.Create(leaf.X[slot]);
        Floats north = y - Vector256.Create(leaf.Y[slot]);
        Floats up = z - Vector256.Create(leaf.Z[slot]);
        Floats squared = east * east + north * north + up * up;
        return (squared.AsInt32() & Vector256.Create(~PlaceMask)) | Vector256.Create(visit * Lanes + slot);
    }

    /// <summary>Returns a lane's neighbours with their exact distances. They are nearly in order already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<SpatialNeighbour> Rank(int lane, in Point3 query)
    {
        Point3 position = query;
        ReadOnlySpan<int> keys = MemoryMarshal.Cast<Keys, int>(least.AsSpan(..^1));
        ReadOnlySpan<Point3> positions = tree.Positions;
        ReadOnlySpan<SpatialTree.Leaf> leaves = tree.Leaves;
        Span<SpatialNeighbour> list = nearest;
        (int count, double furthest) = (0, -1);
        for (int index = lane; index < keys.Length; index += Lanes)
        {
            (int leaf, int slot) = (visited[(keys[index] & PlaceMask) / Lanes], keys[index] & (Lanes - 1));
            double distance = positions[leaf * Lanes + slot].SquaredDistanceTo(position);
            if (keys[index] >= BitConverter.SingleToInt32Bits(Unreached) || !(distance <= squaredLimit))
            {
                continue;
            }

            int point = leaves[leaf].Indexes[slot];
            if (distance > furthest)
            {
                (list[count++], furthest) = (new SpatialNeighbour(point, distance), distance);
            }
            else
            {
                Insert(list, count++, point, distance);
            }
        }

        return list[..count];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Insert(Span<SpatialNeighbour> list, int count, int point, double distance) =>
        Shortlist.Settle(list, count, new SpatialNeighbour(point, distance));

    private Span<SpatialNeighbour> Find(Point3 position)
    {
        alone.Find(position, most, squaredLimit, found);
        return CollectionsMarshal.AsSpan(found);
    }
}
