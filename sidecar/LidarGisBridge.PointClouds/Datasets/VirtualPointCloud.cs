using System.IO.Compression;
using System.Text.Json;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Datasets;

/// <summary>One file of a virtual point cloud.</summary>
/// <param name="Outline">Its corners as longitude and latitude, anticlockwise; empty when they are not known.</param>
internal sealed record VirtualTile(string Reference, LasHeader Header, string? Wkt, (double X, double Y)[] Outline);

/// <summary>QGIS's list of point cloud files (.vpc): a collection of STAC items.</summary>
internal static class VirtualPointCloud
{
    private const int LargestUnpacked = 1 << 30;

    /// <summary>The locations of the tiles of a .vpc, or of a .vpz, which is a zip of one.</summary>
    public static List<string> ReadLocations(IByteSource source)
    {
        bool zipped = source.Length > 4 && source.Read(0, 2).AsSpan().SequenceEqual("PK"u8);
        return TextFiles.ReadJson<List<string>>(zipped ? Unzip(source) : source, "a virtual point cloud", json =>
            [.. json.GetProperty("features")
                .EnumerateArray()
                .Select(item => Locations.Find(source.Name, ReferenceOf(item)))]);
    }

    public static void Write(Stream stream, IEnumerable<VirtualTile> tiles)
    {
        using var json = new Utf8JsonWriter(stream, new JsonWriterOptions { Indented = true });
        json.WriteStartObject();
        json.WriteString("type", "FeatureCollection");
        json.WriteStartArray("features");
        foreach (VirtualTile tile in tiles)
        {
            WriteItem(json, tile);
            json.Flush();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>Other assets are thinned overviews or statistics.</summary>
    private static string ReferenceOf(JsonElement item)
    {
        JsonElement assets = item.GetProperty("assets");
        JsonElement data = assets.TryGetProperty("data", out JsonElement named) ? named : assets.EnumerateObject()
            .Select(asset => asset.Value)
            .First(asset => !asset.TryGetProperty("roles", out JsonElement roles)
                || roles.EnumerateArray().Any(role => role.ValueEquals("data")));
        return data.GetProperty("href").GetString() is { Length: > 0 } reference
            && !reference.Contains('\0', StringComparison.Ordinal)
            ? reference
            : throw new FormatException("An item names no file.");
    }

    private static MemoryByteSource Unzip(IByteSource source)
    {
        try
        {
            using var zip =
                new ZipArchive(new MemoryStream(source.Read(0, (int)Math.Min(source.Length, LargestUnpacked))));
            ZipArchiveEntry entry =
                zip.Entries.First(entry => entry.Name.EndsWith(".vpc", StringComparison.OrdinalIgnoreCase));
            using Stream content = entry.Length <= LargestUnpacked ? entry.Open() : throw new InvalidDataException();
            using var bytes = new MemoryStream();
            content.CopyTo(bytes);
            return new MemoryByteSource(source.Name, bytes.ToArray());
        }
        catch (Exception error) when (error is InvalidDataException or InvalidOperationException)
        {
            throw PointCloudException.Damaged(source.Name, "it is not a zip of one .vpc", error);
        }
    }

    private static void WriteItem(Utf8JsonWriter json, VirtualTile tile)
    {
        Bounds bounds = tile.Header.Bounds;
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        json.WriteString("stac_version", "1.0.0");
        json.WriteStartArray("stac_extensions");
        json.WriteStringValue("https://stac-extensions.github.io/pointcloud/v1.0.0/schema.json");
        json.WriteStringValue("https://stac-extensions.github.io/projection/v1.1.0/schema.json");
        json.WriteEndArray();
        json.WriteString("id", Locations.StemOf(tile.Reference));
        (double X, double Y)[] outline = tile.Outline.Length > 0 ? tile.Outline : CornersOf(bounds);
        WritePolygon(json, "geometry", outline);
        WriteNumbers(json, "bbox", [
            outline.Min(corner => corner.X), outline.Min(corner => corner.Y), bounds.MinZ,
            outline.Max(corner => corner.X), outline.Max(corner => corner.Y), bounds.MaxZ]);
        WriteProperties(json, tile);
        json.WriteStartArray("links");
        json.WriteEndArray();
        json.WriteStartObject("assets");
        json.WriteStartObject("data");
        json.WriteString("href", tile.Reference);
        json.WriteStartArray("roles");
        json.WriteStringValue("data");
        json.WriteEndArray();
        json.WriteEndObject();
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteProperties(Utf8JsonWriter json, VirtualTile tile)
    {
        LasHeader header = tile.Header;
        DateTime created = new DateTime(Math.Clamp((int)header.CreationYear, 1970, 9000), 1, 1)
            .AddDays(Math.Clamp(header.CreationDay - 1, 0, 365));
        json.WriteStartObject("properties");
        json.WriteString("datetime", $"{created:yyyy-MM-dd}T00:00:00Z");
        json.WriteNumber("pc:count", header.PointCount);
        json.WriteString("pc:type", "lidar");
        json.WriteString("pc:encoding", "?");
        json.WritePropertyName("pc:schemas");
        Octrees.EptSchema.For(header).Write(json, realTypeName: "floating");
        WriteNumbers(json, "proj:bbox", header.Bounds.ToArray());
        WritePolygon(json, "proj:geometry", CornersOf(header.Bounds));
        json.WriteString("proj:wkt2", tile.Wkt ?? "");
        json.WriteEndObject();
    }

    private static (double X, double Y)[] CornersOf(Bounds box) =>
        [(box.MinX, box.MinY), (box.MaxX, box.MinY), (box.MaxX, box.MaxY), (box.MinX, box.MaxY)];

    private static void WritePolygon(Utf8JsonWriter json, string name, (double X, double Y)[] corners)
    {
        json.WriteStartObject(name);
        json.WriteString("type", "Polygon");
        json.WriteStartArray("coordinates");
        json.WriteStartArray();
        foreach ((double x, double y) in corners.Append(corners[0]))
        {
            WriteNumbers(json, null, [x, y]);
        }

        json.WriteEndArray();
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteNumbers(Utf8JsonWriter json, string? name, double[] numbers)
    {
        if (name is not null)
        {
            json.WritePropertyName(name);
        }

        json.WriteStartArray();
        Array.ForEach(numbers, number => json.WriteNumberValue(double.IsFinite(number) ? number : 0));
        json.WriteEndArray();
    }
}
