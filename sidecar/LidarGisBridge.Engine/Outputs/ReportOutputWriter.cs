using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// One record for each cloud: as JSON, as a row of a table, or as text for the user when it has no name.
/// </summary>
internal sealed class ReportOutputWriter(OutputRequest request, Func<JsonObject> report) : OutputWriter(request)
{
    private JsonObject Report => report();

    public override IEnumerable<OutputFile> Plan(IReadOnlyList<OutputWriter> parts, Staging staging)
    {
        if (Name is null)
        {
            return [];
        }

        if (!Name.IsPlain || Name.Extension is not (".json" or ".csv" or ".gpkg" or ".xlsx" or ".ods"))
        {
            throw Name.Refuse("one .json, .csv, .xlsx, .ods or .gpkg file");
        }

        return [new OutputFile(Name.FullPath, path =>
            Write(path, [.. parts.Cast<ReportOutputWriter>().Select(part => part.Report)]))];
    }

    public override string TextOf(IReadOnlyList<OutputWriter> parts) =>
        string.Concat(parts.Cast<ReportOutputWriter>().Select(part => ToJson(part.Report)));

    private static string ToJson(JsonNode node)
    {
        using var stream = new MemoryStream();
        var options = new JsonWriterOptions
        {
            Indented = true,
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            NewLine = "\n",
        };
        using (var writer = new Utf8JsonWriter(stream, options))
        {
            node.WriteTo(writer);
        }

        return System.Text.Encoding.UTF8.GetString(stream.ToArray()) + "\n";
    }

    /// <summary>Members of members are named by both, and a list becomes one text.</summary>
    private static IEnumerable<(string Name, object? Value)> Flatten(string name, JsonNode? node) => node switch
    {
        JsonObject members =>
            members.SelectMany(member => Flatten(name.Length == 0 ? member.Key : $"{name}_{member.Key}", member.Value)),
        JsonArray items => [(name, string.Join("; ", items.Select(item => item?.ToString())))],
        JsonValue value when value.TryGetValue(out long integer) => [(name, integer)],
        JsonValue value when value.TryGetValue(out double real) => [(name, real)],
        _ => [(name, node?.ToString())],
    };

    private bool Write(string path, JsonObject[] reports)
    {
        if (Name!.Extension == ".json")
        {
            File.WriteAllText(path, ToJson(reports is [var only] ? only : new JsonArray([.. reports])));
            return true;
        }

        Dictionary<string, object?>[] rows = [.. reports.Select(record =>
            Flatten("", record).DistinctBy(cell => cell.Name.ToUpperInvariant()).ToDictionary())];
        Field[] fields =
            [.. rows.SelectMany(row => row).GroupBy(cell => cell.Key, cell => cell.Value).Select(column => new Field(
                column.Key,
                column.FirstOrDefault(value => value is not null) switch
                {
                    long => FieldType.Integer,
                    double => FieldType.Real,
                    _ => FieldType.Text,
                }))];
        IEnumerable<Feature> features =
            rows.Select(row => Feature.Of([], [.. fields.Select(field => row.GetValueOrDefault(field.Name))]));
        var schema = new FeatureSchema(GeometryKind.None, fields);
        return FeatureOutputWriter.Write(path, schema, features, Crs, layer: null, Job.Run);
    }
}
