using System.Text.RegularExpressions;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>The expression of each metric of a list, in a form that needs no other metric.</summary>
internal sealed partial class MetricDefinitions
{
    private readonly Dictionary<string, string> byName = new(StringComparer.OrdinalIgnoreCase);

    public MetricDefinitions(string metrics)
    {
        foreach (MetricItem item in MetricList.Parse(new ExpressionText("metrics", metrics)))
        {
            byName[item.Name] = Names().Replace(item.Text, name => Expand(name.Value));
        }
    }

    /// <summary>What the usual names mean in a table that does not say.</summary>
    public static MetricDefinitions Usual => field ??= new("stdmetrics; stdmetrics_pulse");

    /// <summary>Returns null for a field that is none of these metrics. A name may end in a type of echoes.</summary>
    public (string Definition, string? Echo)? Find(string name)
    {
        if (byName.TryGetValue(name, out string? definition))
        {
            return (definition, null);
        }

        string echo = name[(name.LastIndexOf('.') + 1)..];
        return echo != name && GroupFormula.EchoNames.Contains(echo)
            && byName.TryGetValue(name[..^(echo.Length + 1)], out definition)
                ? (definition, echo)
                : null;
    }

    /// <summary>A name that is neither a function that is called nor that of an argument.</summary>
    [GeneratedRegex(@"(`[^`]+`|(?<![\w.])(?>[\w.]+))(?!\s*(\(|=(?!=)))")]
    private static partial Regex Names();

    private string Expand(string name) =>
        StandardAttribute.Find(name) is null && byName.Keys.Contains(name.Trim('`'), StringComparer.Ordinal)
            ? $"({byName[name.Trim('`')]})"
            : name;
}
