using System.Text.Json;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>The calibration of a flight: a JSON object of numbers, whose keys may be in any letter case.</summary>
internal sealed class OpsFile(IByteSource source)
{
    private readonly ILookup<string, double> values =
        TextFiles.ReadJson(source, "an ops file", ValuesOf, isStrict: false);

    public double Require(string key) => Find(key) ?? throw Lacks(key);

    public double? Find(string key) => values[key].Distinct().ToArray() switch
    {
        [] => null,
        [double.NaN] => throw Refuse(key, "a number"),
        [var value] => value,
        _ => throw Refuse(key, "given once"),
    };

    /// <summary>An optional whole number, 0 when absent.</summary>
    public int WholeNumber(string key, int most) => (Find(key) ?? 0) is var value
        && double.IsInteger(value) && value >= 0 && value <= most
            ? (int)value
            : throw Refuse(key, $"a whole number from 0 to {most}");

    public PointCloudException Lacks(string key) => new($"{source.Name} has no {key}; add it to the ops file.");

    private static ILookup<string, double> ValuesOf(JsonElement root) => root.EnumerateObject()
        .Where(member => member.Value.ValueKind != JsonValueKind.Null)
        .ToLookup(member => member.Name.Trim(), member => NumberOf(member.Value), StringComparer.OrdinalIgnoreCase);

    private static double NumberOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.True => 1,
        JsonValueKind.False => 0,
        JsonValueKind.String => DecimalText.Parse(value.GetString()),
        _ => DecimalText.Parse(value.GetRawText()),
    };

    private PointCloudException Refuse(string key, string expected) =>
        new($"{key} in {source.Name} must be {expected}; correct it.");
}
