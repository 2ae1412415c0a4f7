using System.Buffers.Binary;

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

        Store([new Node(RootId, level, OrderOf(level))], level, height);
    }

    private static int[] OrderOf(List<RTreeEntry> entries) => [.. Enumerable.Range(0, entries.Count)];

    private static void SortBy(Span<int> places, List<RTreeEntry> entries, Func<RTreeEntry, float> keyOf)
    {
        float[] keys = new float[places.Length];
        for (int index = 0; index < keys.Length; index++)
        {
            keys[index] = keyOf(entries[places[index]]);
        }

        keys.AsSpan().Sort(places);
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
        int[] order = OrderOf(entries);
        SortBy(order, entries, entry => entry.MinX + entry.MaxX);
        for (int first = 0; first < order.Length; first += stripLength)
        {
            Span<int> strip = order.AsSpan(first, Math.Min(stripLength, order.Length - first));
            SortBy(strip, entries, entry => entry.MinY + entry.MaxY);
        }

        List<Node> nodes = [];
        for (int first = 0; first < order.Length; first += NodeCapacity)
        {
            nodes.Add(new Node(++lastNodeId, entries, order[first..Math.Min(first + NodeCapacity, order.Length)]));
        }

        Store(nodes, entries, height);
        return nodes.ConvertAll(node => node.Around());
    }

    /// <param name="entries">By rising id, so that their rows are appended instead of splitting pages.</param>
    private void Store(List<Node> nodes, List<RTreeEntry> entries, int height)
    {
        long[] parents = new long[entries.Count];
        foreach (Node node in nodes)
        {
            nodeTable.Add(node.Id);
            nodeTable.Add(node.ToBytes(height));
            foreach (int place in node.Places)
            {
                parents[place] = node.Id;
            }
        }

        nodeTable.Flush();
        TableWriter links = height == 0 ? leafTable : parentTable;
        for (int place = 0; place < parents.Length; place++)
        {
            links.Add(entries[place].Id);
            links.Add(parents[place]);
        }

        links.Flush();
    }

    /// <summary>Some of the entries of a level, by their places in it.</summary>
    private sealed record Node(long Id, List<RTreeEntry> Level, int[] Places)
    {
        /// <summary>Its entry on the level above.</summary>
        public RTreeEntry Around()
        {
            RTreeEntry all = Level[Places[0]] with { Id = Id };
            foreach (int place in Places)
            {
                all = all.Including(Level[place]);
            }

            return all;
        }

        /// <summary>The height, which only the root states, the count and the entries, all big-endian.</summary>
        public byte[] ToBytes(int height)
        {
            byte[] bytes = new byte[HeadSize + NodeCapacity * EntrySize];
            BinaryPrimitives.WriteInt16BigEndian(bytes, (short)(Id == RootId ? height : 0));
            BinaryPrimitives.WriteInt16BigEndian(bytes.AsSpan(2), (short)Places.Length);
            for (int index = 0; index < Places.Length; index++)
            {
                RTreeEntry entry = Level[Places[index]];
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
