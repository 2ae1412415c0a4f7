using System.Text.Json.Nodes;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Results;

namespace LidarGisBridge.Algorithms.Files;

/// <summary>Counts points by class and return, and finds the range of each attribute.</summary>
internal sealed class PointCensus(string[] attributes) : ISummary
{
    private readonly long[] byClass = new long[256];
    private readonly long[] byReturn = new long[16];
    private readonly ValueRange[] ranges = [.. attributes.Select(_ => ValueRange.Empty)];

    public void Add(PointSet points)
    {
        foreach (byte code in points.Columns.Classification)
        {
            byClass[code]++;
        }

        foreach (byte returns in points.Columns.Returns)
        {
            byReturn[returns & 15]++;
        }

        Include(attributes.Select(name => ValueRange.Of(points, name)));
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteList<long>(byClass);
        writer.WriteList<long>(byReturn);
        writer.WriteList<ValueRange>(ranges);
    }

    public void AddSaved(BinaryReader reader)
    {
        foreach (long[] counts in (long[][])[byClass, byReturn])
        {
            foreach ((int index, long count) in reader.ReadList<long>().Index())
            {
                counts[index] += count;
            }
        }

        Include(reader.ReadList<ValueRange>());
    }

    /// <summary>
    /// Every pulse that returned at all has one first return. Files without return numbers hold 0 there.
    /// </summary>
    public JsonObject AddTo(JsonObject report)
    {
        long pulses = byReturn[0] + byReturn[1];
        double area = (double)report["area"]!;
        report["points_read"] = byReturn.Sum();
        report["pulses"] = pulses;
        report["pulse_density"] = area > 0 ? LasInfo.Tidy(pulses / area) : null;
        report["classes"] = Tabulate(byClass);
        report["returns"] = Tabulate(byReturn);
        report["ranges"] = new JsonObject(attributes.Select((name, index) => KeyValuePair.Create<string, JsonNode?>(
            name, new JsonObject { ["min"] = Finite(ranges[index].Min), ["max"] = Finite(ranges[index].Max) })));
        return report;
    }

    private static double? Finite(double value) => double.IsFinite(value) ? LasInfo.Tidy(value) : null;

    private static JsonObject Tabulate(long[] counts) => new(counts.Index()
        .Where(entry => entry.Item > 0)
        .Select(entry => KeyValuePair.Create<string, JsonNode?>($"{entry.Index}", entry.Item)));

    private void Include(IEnumerable<ValueRange> parts)
    {
        foreach ((int index, ValueRange part) in parts.Index())
        {
            ranges[index] = ranges[index].Union(part);
        }
    }
}
