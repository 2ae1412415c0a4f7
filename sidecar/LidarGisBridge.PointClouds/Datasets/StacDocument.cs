using System.Text.Json;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Datasets;

/// <summary>An item of a STAC catalog.</summary>
/// <param name="Reference">Its point cloud, or null if it has none.</param>
/// <param name="Outline">Longitudes and latitudes around it; empty if they are not known.</param>
/// <param name="Crs">The system of its points, as a code or WKT, if it states one.</param>
internal sealed record StacItem(string? Reference, (double X, double Y)[] Outline, string? Crs);

/// <summary>A catalog, collection, item or page of items, as in the SpatioTemporal Asset Catalog 1.0.</summary>
/// <param name="Outline">The corners of a collection's extent in degrees; empty if they are not known.</param>
/// <param name="Links">The references that a plain request can follow, by their relation.</param>
internal sealed record StacDocument(
    string Location, StacItem[] Items, (double X, double Y)[] Outline, ILookup<string, string> Links)
{
    /// <summary>An item may offer its points in several forms. Those that come first are cheaper to read in part.
    /// </summary>
    private static readonly string[] CloudEndings = [".copc.laz", "ept.json", ".laz", ".las", ".las.gz"];

    /// <summary>Returns null for any other JSON, such as an EPT description.</summary>
    public static StacDocument? TryRead(IByteSource source) => TextFiles.ReadJson(source, "a STAC catalog", json =>
        TextOf(json, "type") switch
        {
            "Feature" => Of(source, json, [json]),
            "FeatureCollection" => Of(source, json, ListOf(json, "features")),
            _ => TextOf(json, "stac_version") is null ? null : Of(source, json, []),
        });

    private static StacDocument Of(IByteSource source, JsonElement json, IEnumerable<JsonElement> items) => new(
        source.Name,
        [.. items.Select(ItemOf)],
        CornersOf(ListOf(Member(Member(json, "extent"), "spatial"), "bbox").FirstOrDefault()),
        ListOf(json, "links")
            .Where(link => TextOf(link, "method") is null or "GET" && TextOf(link, "type") != "text/html")
            .ToLookup(link => TextOf(link, "rel") ?? "", ReferenceOf));

    private static StacItem ItemOf(JsonElement item)
    {
        JsonElement cloud = item.GetProperty("assets").EnumerateObject()
            .Select(asset => asset.Value)
            .Where(asset => RankOf(asset) >= 0)
            .OrderBy(asset => ListOf(asset, "roles").Any(role => role.ValueEquals("overview")))
            .ThenBy(RankOf)
            .FirstOrDefault();
        (double X, double Y)[] outline = InDegrees([.. PositionsIn(Member(Member(item, "geometry"), "coordinates"))]);
        return new StacItem(
            cloud.ValueKind == JsonValueKind.Undefined ? null : ReferenceOf(cloud),
            outline.Length > 0 ? outline : CornersOf(Member(item, "bbox")),
            CrsOf(cloud) ?? CrsOf(Member(item, "properties")));
    }

    /// <summary>Returns -1 for an asset that is no point cloud. A zip is one only by its inner name or its type.
    /// </summary>
    private static int RankOf(JsonElement asset)
    {
        string path = (TextOf(asset, "href") ?? "").Split('?')[0].ToLowerInvariant();
        string unzipped = path.EndsWith(".zip", StringComparison.Ordinal) ? path[..^".zip".Length] : path;
        int rank = Array.FindIndex(CloudEndings, ending => unzipped.EndsWith(ending, StringComparison.Ordinal));
        return rank >= 0 ? rank + (unzipped == path ? 0 : CloudEndings.Length)
            : TextOf(asset, "type")?.StartsWith("application/vnd.las", StringComparison.Ordinal) == true
                ? CloudEndings.Length
            : -1;
    }

    private static string? CrsOf(JsonElement json) => TextOf(json, "proj:code")
        ?? (Member(json, "proj:epsg") is { ValueKind: JsonValueKind.Number } code ? $"EPSG:{code}" : null)
        ?? TextOf(json, "proj:wkt2");

    private static string ReferenceOf(JsonElement link) =>
        TextOf(link, "href") is { } reference && !reference.Contains('\0', StringComparison.Ordinal)
            ? reference
            : throw new FormatException("A link leads nowhere.");

    private static IEnumerable<(double X, double Y)> PositionsIn(JsonElement json) =>
        json.ValueKind != JsonValueKind.Array ? []
        : json.GetArrayLength() > 1 && json[0].ValueKind == JsonValueKind.Number
            ? [(json[0].GetDouble(), json[1].GetDouble())]
        : json.EnumerateArray().SelectMany(PositionsIn);

    /// <summary>A box across the 180th meridian, whose west is greater than its east, counts as unknown.</summary>
    private static (double X, double Y)[] CornersOf(JsonElement box)
    {
        double[] numbers = box.ValueKind == JsonValueKind.Array
            ? [.. box.EnumerateArray().Select(number => number.GetDouble())]
            : [];
        return (numbers.Length == 6 ? [.. numbers[..2], .. numbers[3..5]] : numbers)
            is [var west, var south, var east, var north] && west <= east
                ? InDegrees([(west, south), (east, south), (east, north), (west, north)])
                : [];
    }

    /// <summary>Lists of tiles without a coordinate system hold the tiles' own coordinates instead.</summary>
    private static (double X, double Y)[] InDegrees((double X, double Y)[] outline) =>
        outline.All(corner => Math.Abs(corner.X) <= 180 && Math.Abs(corner.Y) <= 90) ? outline : [];

    private static JsonElement Member(JsonElement json, string name) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out JsonElement value) ? value : default;

    private static string? TextOf(JsonElement json, string name) =>
        Member(json, name) is { ValueKind: JsonValueKind.String } text && !text.ValueEquals("")
            ? text.GetString()
            : null;

    private static JsonElement[] ListOf(JsonElement json, string name) =>
        Member(json, name) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];
}
