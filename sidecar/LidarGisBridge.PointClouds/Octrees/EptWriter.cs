using System.Text.Json;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Octrees;

/// <summary>What an EPT says of its coordinate system.</summary>
internal sealed record EptSystem(string? Wkt, int? Epsg, int? VerticalEpsg);

/// <summary>Writes an octree as an Entwine Point Tile folder.</summary>
/// <remarks>
/// EPT is the only point cloud that QGIS before 3.26 draws, and its LAZ decoder knows formats 0 to 3 alone. Other
/// formats are therefore written as binary nodes, which are larger but lose nothing.
/// </remarks>
internal sealed class EptWriter(OctreeBuilder octree, string folder)
{
    private readonly EptSchema schema = EptSchema.For(octree.Header);
    private readonly bool compresses = octree.Header.Layout.Format <= 3;

    public static LasHeader Adapt(LasHeader header) => header.Layout.Fields.HasFlag(PointFields.WavePacket)
        ? throw new PointCloudException("EPT cannot hold waveform packets; write .laz, or convert with point_format 6.")
        : header;

    public void Write(EptSystem system, ParallelLoop loop, int nodesAtOnce, CancellationToken cancellation)
    {
        Directory.CreateDirectory(Path.Join(folder, "ept-data"));
        Directory.CreateDirectory(Path.Join(folder, "ept-hierarchy"));
        var counts = new List<(NodeKey Key, int Count)>();
        foreach ((NodeKey Key, PointColumns Points)[] nodes in octree.Build(cancellation).Chunk(nodesAtOnce))
        {
            loop(nodes.Length, index => WriteNode(nodes[index].Key, nodes[index].Points));
            counts.AddRange(nodes.Select(node => (node.Key, node.Points.Count)));
            Array.ForEach(nodes, node => node.Points.Dispose());
        }

        WriteJson("ept-hierarchy/0-0-0-0.json", json =>
            counts.ForEach(node => json.WriteNumber($"{node.Key}", node.Count)));
        WriteJson("ept.json", json => Describe(json, system));
    }

    private static void WriteBounds(Utf8JsonWriter json, string name, Bounds bounds)
    {
        json.WriteStartArray(name);
        Array.ForEach(bounds.ToArray(), json.WriteNumberValue);
        json.WriteEndArray();
    }

    private void WriteNode(NodeKey key, PointColumns points)
    {
        using FileStream file = File.Create(Path.Join(folder, "ept-data", $"{key}.{(compresses ? "laz" : "bin")}"));
        if (!compresses)
        {
            file.Write(schema.Pack(points, octree.Header));
            return;
        }

        using var writer = new LasWriter(
            file, octree.Header, compress: true, (count, body) => Enumerable.Range(0, count).ToList().ForEach(body), 1);
        writer.Write(points);
        writer.Complete();
    }

    private void Describe(Utf8JsonWriter json, EptSystem system)
    {
        (string? wkt, int? epsg, int? verticalEpsg) = system;
        json.WriteString("version", "1.0.0");
        json.WriteString("dataType", compresses ? "laszip" : "binary");
        json.WriteString("hierarchyType", "json");
        json.WriteNumber("points", octree.Count);
        json.WriteNumber("span", OctreeBuilder.Span);
        WriteBounds(json, "bounds", octree.Cube);
        WriteBounds(json, "boundsConforming", octree.Bounds);
        json.WritePropertyName("schema");
        schema.Write(json);
        json.WriteStartObject("srs");
        if (epsg is not null)
        {
            json.WriteString("authority", "EPSG");
            json.WriteString("horizontal", $"{epsg}");
        }

        if (epsg is not null && verticalEpsg is not null)
        {
            json.WriteString("vertical", $"{verticalEpsg}");
        }

        if (wkt is not null)
        {
            json.WriteString("wkt", wkt);
        }

        json.WriteEndObject();
    }

    private void WriteJson(string name, Action<Utf8JsonWriter> writeMembers)
    {
        using FileStream file = File.Create(Path.Join(folder, name));
        using var json = new Utf8JsonWriter(file, new JsonWriterOptions { Indented = true });
        json.WriteStartObject();
        writeMembers(json);
        json.WriteEndObject();
    }
}
