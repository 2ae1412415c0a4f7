using System.Text.Json;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Octrees;
using LidarGisBridge.PointClouds.Sources;
using ZstdSharp;

namespace LidarGisBridge.PointClouds.Datasets;

/// <summary>An Entwine Point Tile folder. Each octree node is a block, and is opened only when it is read.</summary>
internal sealed class EptDataset : PointDataset
{
    private const int MostPointsInNode = 20_000_000;

    private readonly IByteSource source;
    private readonly CancellationToken cancellation;
    private readonly List<NodeKey> nodes = [];
    private readonly List<PointBlock> blocks = [];

    /// <summary>Null when the nodes are LAZ files.</summary>
    private readonly EptSchema? binary;

    private readonly string nodeExtension;

    public EptDataset(IByteSource source, CancellationToken cancellation)
    {
        this.source = source;
        this.cancellation = Locations.IsRemote(source.Name) ? cancellation : default;
        (string dataType, EptSchema schema, Bounds root, Bounds data, VariableRecord? crs) = TextFiles.ReadJson(
            source,
            "an EPT description",
            json => (
                json.GetProperty("dataType").GetString()!,
                EptSchema.Read(json),
                ReadBounds(json.GetProperty("bounds")),
                ReadBounds(json.GetProperty("boundsConforming")),
                ReadCrs(json)));
        nodeExtension = dataType switch
        {
            "laszip" => ".laz",
            "binary" => ".bin",
            "zstandard" => ".zst",
            _ => throw new PointCloudException(
                $"{Name} stores its points as {dataType}; build it again as laszip, binary or zstandard."),
        };
        ReadHierarchy();
        binary = dataType == "laszip" ? null : schema;
        LasHeader header = binary is null && nodes.Count > 0 ? new LasReader(OpenNode(0)).Header : schema.Header;
        header = crs is null ? header : DeclaredCrs.Replace(header, crs);
        Header = header with
        {
            Bounds = data,
            PointCount = blocks.Sum(block => (long)block.PointCount),
            CountsByReturn = [],
        };
        BlockBounds = [.. nodes.Select(node => node.BoundsIn(root))];
    }

    public override string Name => source.Name;

    public override string Stamp => source.Stamp;

    public override LasHeader Header { get; }

    public override IReadOnlyList<PointBlock> Blocks => blocks;

    public override IReadOnlyList<Bounds> BlockBounds { get; }

    public override PointColumns Read(int block, PointFields fields)
    {
        IByteSource node = OpenNode(block);
        int count = blocks[block].PointCount;
        if (binary is not null)
        {
            long length = (long)count * binary.RecordLength;
            IByteSource records = nodeExtension == ".zst"
                ? MemoryByteSource.Unpack(node, packed => new DecompressionStream(packed), length + 1)
                : node;
            return binary.Unpack(records, count, fields);
        }

        var reader = new LasReader(node);
        if (reader.Header.PointCount != count || reader.Header.Layout != Header.Layout)
        {
            throw PointCloudException.Damaged(node.Name, "its points are not those that the EPT hierarchy lists");
        }

        var points = new PointColumns(count, fields & Header.Layout.Fields, Header.Layout.ExtraByteCount);
        for (int part = 0; part < reader.Blocks.Count; part++)
        {
            using PointColumns read = reader.Read(part, fields);
            points.Copy(read, 0, read.Count, (int)reader.Blocks[part].FirstPoint, points.Fields);
        }

        return Lattice.Of(reader.Header).TryConvert(points, Lattice.Of(Header))
            ? points
            : throw PointCloudException.Damaged(node.Name, "its coordinates do not fit those of the other nodes");
    }

    private static Bounds ReadBounds(JsonElement json) =>
        json.EnumerateArray()
            .Select(number => number.GetDouble())
            .ToArray() is [var a, var b, var c, var d, var e, var f]
            ? new Bounds(a, b, c, d, e, f)
            : throw new FormatException("A box has six numbers.");

    private static VariableRecord? ReadCrs(JsonElement json)
    {
        string? Member(string name) =>
            json.TryGetProperty("srs", out JsonElement srs) && srs.TryGetProperty(name, out JsonElement value)
                ? value.ToString()
                : null;

        int? Code(string name) =>
            Member("authority") == "EPSG" && ushort.TryParse(Member(name), out ushort code) ? code : null;
        string? wkt = Member("wkt") is { Length: > 0 } text ? text : null;

        // The codes say more than a text that lacks the vertical part.
        bool usesCodes =
            wkt is null || (Code("vertical") is not null && !wkt.Contains("VERT", StringComparison.Ordinal));
        return usesCodes && Code("horizontal") is { } horizontal
            ? GeoKeys.RecordFor(horizontal, geographic: horizontal is >= 4000 and < 5000, Code("vertical"))
            : wkt is null ? null : DeclaredCrs.RecordFor(wkt);
    }

    private IByteSource Open(string reference) => Locations.Open(Locations.Beside(Name, reference), cancellation);

    private IByteSource OpenNode(int block) => Open($"ept-data/{nodes[block]}{nodeExtension}");

    private void ReadHierarchy()
    {
        var counts = new Dictionary<NodeKey, int>();
        var pages = new Queue<NodeKey>([default]);
        var seen = new HashSet<NodeKey> { default };
        while (pages.TryDequeue(out NodeKey page))
        {
            foreach ((NodeKey key, int count) in TextFiles.ReadJson(
                Open($"ept-hierarchy/{page}.json"), "an EPT hierarchy", ReadPage))
            {
                if (count > 0)
                {
                    counts[key] = count;
                }
                else if (count < 0 && seen.Add(key))
                {
                    pages.Enqueue(key);
                }
            }
        }

        long first = 0;
        foreach (NodeKey key in counts.Keys.OrderBy(key => (key.Level, key.X, key.Y, key.Z)))
        {
            nodes.Add(key);
            blocks.Add(new PointBlock(first, counts[key], 0, 0));
            first += counts[key];
        }

        static List<(NodeKey, int)> ReadPage(JsonElement json) => [.. json.EnumerateObject().Select(entry =>
            (NodeKey.Parse(entry.Name), entry.Value.GetInt32() is <= MostPointsInNode and var count
                ? count
                : throw new FormatException()))];
    }
}
