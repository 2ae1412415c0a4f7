using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.GeoPackages;

/// <summary>A feature or a node, and the box around it.</summary>
internal readonly record struct RTreeEntry(long Id, float MinX, float MaxX, float MinY, float MaxY)
{
    /// <summary>Rounds outwards, so that the box still holds all that it did.</summary>
    public static RTreeEntry Around(long id, Envelope box) =>
        new(id, Below(box.MinX), -Below(-box.MaxX), Below(box.MinY), -Below(-box.MaxY));

    public RTreeEntry Including(RTreeEntry other) => new(
        Id,
        Math.Min(MinX, other.MinX),
        Math.Max(MaxX, other.MaxX),
        Math.Min(MinY, other.MinY),
        Math.Max(MaxY, other.MaxY));

    private static float Below(double value) => (float)value > value ? float.BitDecrement((float)value) : (float)value;
}

/// <summary>
/// Fills the tables behind one of SQLite's R-trees directly, by sort-tile-recursive packing (Leutenegger et al. 1997).
/// That is many times quicker than inserting boxes one by one.
/// </summary>
/// <param name="name">That of an empty R-tree.</param>
internal sealed class PackedRTree(Database database, string name)
{
    /// <summary>Features are packed whenever there are this many, and only their leaves stay in memory.</summary>
    private const int BatchSize = 10_000 * NodeCapacity;

    private const int NodeCapacity = 51;
    private const int HeadSize = 4;
    private const int EntrySize = 24;
    private const long RootId = 1;

    private readonly List<RTreeEntry> features = [];
    private readonly List<RTreeEntry> leaves = [];
    private readonly TableWriter nodeTable = new(database, $"{name}_node", ["nodeno", "data"]);
    private readonly TableWriter leafTable = new(database, $"{name}_rowid", ["rowid", "nodeno"]);
    private readonly TableWriter parentTable = new(database, $"{name}_parent", ["nodeno", "parentnode"]);
    private long lastNodeId = RootId;

    public void Add(RTreeEntry feature)
    {
        features.Add(feature);
        if (features.Count == BatchSize)
        {
            PackFeatures();
        }
    }

    public void Complete()
    {
        (List<RTreeEntry> level, int height) = (features, 0);
        if (leaves.Count > 0 || features.Count > NodeCapacity)
        {
            PackFeatures();
            (level, height) = (leaves, 1);
        }

        for (; level.Count > NodeCapacity; height++)
        {
            level = Pack(level, height);
        }

        Store([new Node(RootId, 0, level.Count)], level, height);
    }

    private static void SortBy(Span<RTreeEntry> entries, Func<RTreeEntry, float> keyOf)
    {
        float[] keys = new float[entries.Length];
        for (int index = 0; index < keys.Length; index++)
        {
            keys[index] = keyOf(entries[index]);
        }

        keys.AsSpan().Sort(entries);
    }

    private void PackFeatures()
    {
        leaves.AddRange(Pack(features, height: 0));
        features.Clear();
    }

    /// <summary>Puts entries into nodes, in strips from west to east, and returns an entry for each node.</summary>
    private List<RTreeEntry> Pack(List<RTreeEntry> entries, int height)
    {
        int stripLength = NodeCapacity * (1 + (int)Math.Sqrt(entries.Count / NodeCapacity));
        Span<RTreeEntry> all = CollectionsMarshal.AsSpan(entries);
        SortBy(all, entry => entry.MinX + entry.MaxX);
        for (int first = 0; first < all.Length; first += stripLength)
        {
            SortBy(all.Slice(first, Math.Min(stripLength, all.Length - first)), entry => entry.MinY + entry.MaxY);
        }

        List<Node> nodes = [];
        for (int first = 0; first < all.Length; first += NodeCapacity)
        {
            nodes.Add(new Node(++lastNodeId, first, Math.Min(NodeCapacity, all.Length - first)));
        }

        Store(nodes, entries, height);
        return nodes.ConvertAll(node => node.Around(entries));
    }

    private void Store(List<Node> nodes, List<RTreeEntry> entries, int height)
    {
        long[] children = new long[entries.Count];
        long[] parents = new long[entries.Count];
        foreach (Node node in nodes)
        {
            nodeTable.Add(node.Id);
            nodeTable.Add(node.ToBytes(entries, height));
            for (int index = node.First; index < node.First + node.Count; index++)
            {
                (children[index], parents[index]) = (entries[index].Id, node.Id);
            }
        }

        nodeTable.Flush();

        // In the order of their keys, rows are appended instead of splitting pages.
        Array.Sort(children, parents);
        TableWriter links = height == 0 ? leafTable : parentTable;
        for (int index = 0; index < children.Length; index++)
        {
            links.Add(children[index]);
            links.Add(parents[index]);
        }

        links.Flush();
    }

    /// <summary>A stretch of the entries of its level.</summary>
    private sealed record Node(long Id, int First, int Count)
    {
        /// <summary>Its entry on the level above.</summary>
        public RTreeEntry Around(List<RTreeEntry> level)
        {
            RTreeEntry all = level[First] with { Id = Id };
            foreach (RTreeEntry entry in CollectionsMarshal.AsSpan(level).Slice(First, Count))
            {
                all = all.Including(entry);
            }

            return all;
        }

        /// <summary>The height, which only the root states, the count and the entries, all big-endian.</summary>
        public byte[] ToBytes(List<RTreeEntry> level, int height)
        {
            byte[] bytes = new byte[HeadSize + NodeCapacity * EntrySize];
            BinaryPrimitives.WriteInt16BigEndian(bytes, (short)(Id == RootId ? height : 0));
            BinaryPrimitives.WriteInt16BigEndian(bytes.AsSpan(2), (short)Count);
            for (int index = 0; index < Count; index++)
            {
                RTreeEntry entry = level[First + index];
                Span<byte> target = bytes.AsSpan(HeadSize + index * EntrySize);
                BinaryPrimitives.WriteInt64BigEndian(target, entry.Id);
                BinaryPrimitives.WriteSingleBigEndian(target[8..], entry.MinX);
                BinaryPrimitives.WriteSingleBigEndian(target[12..], entry.MaxX);
                BinaryPrimitives.WriteSingleBigEndian(target[16..], entry.MinY);
                BinaryPrimitives.WriteSingleBigEndian(target[20..], entry.MaxY);
            }

            return bytes;
        }
    }
}
