using System.Text.RegularExpressions;
using LidarGisBridge.Engine.Expressions;

namespace LidarGisBridge.Engine.Metrics;

/// <param name="Position">Where the user wrote it, or the preset that it belongs to.</param>
/// <param name="Text">Its expression as it is written.</param>
internal sealed record MetricItem(string Name, Syntax Value, int Position, string Text)
{
    public bool IsOfPreset { get; init; }
}

/// <summary>Reads presets and name=expression items that are separated by semicolons.</summary>
internal static partial class MetricList
{
    private const int MostItems = 1000;

    public static List<MetricItem> Parse(ExpressionText source)
    {
        List<MetricItem> items = [.. Items().Matches(source.Text)
            .Where(match => !string.IsNullOrWhiteSpace(match.Value))
            .SelectMany(match => ParseItem(source, match.Index, match.Value))];
        if (items.Count is 0 or > MostItems)
        {
            throw source.Fail(0, $"from 1 to {MostItems} metrics are needed; write some such as zmean=mean(Z).");
        }

        // A GeoPackage takes names that differ only in letter case for the same.
        return items.GroupBy(item => item.Name, StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw source.Fail(
                twice.Last().Position, $"the name {twice.Key} comes a second time; rename or remove one.")
            : items;
    }

    private static IEnumerable<MetricItem> ParseItem(ExpressionText source, int start, string text)
    {
        int position = start + text.Length - text.TrimStart().Length;
        Match named = Name().Match(text);

        Syntax value = ExpressionParser.Parse(source, start + named.Length, start + text.Length);
        return named.Success
            ? [new MetricItem(named.Groups["name"].Value, value, position, text[named.Length..].Trim())]
            : Expand(
                source,
                value as CallSyntax ?? new CallSyntax(position, (value as NameSyntax)?.Identifier ?? "", []),
                position);
    }

    private static IEnumerable<MetricItem> Expand(ExpressionText source, CallSyntax call, int position)
    {
        // lidR's users write .stdmetrics.
        string preset = call.Function.TrimStart('.');
        if (!Presets.Names.Contains(preset))
        {
            throw source.Fail(
                position,
                "this is neither a preset nor name=expression; "
                + Spelling.Suggest(preset, Presets.Names, "give it a name, as in zmean=mean(Z)"));
        }

        var instructions = new Instructions();
        var compiler = new Compiler(source, [], instructions);
        double[] NumbersOf(Syntax list, bool takesSeveral) =>
            Compiler.MembersOf(list).Select(member => instructions[compiler.Compile(member)].Constant ?? double.NaN)
                .ToArray() is [_, ..] numbers
            && numbers.All(double.IsFinite) && (takesSeveral || numbers.Length == 1)
                ? numbers
                : throw source.Fail(list.Position, $"{preset} needs a number here.");

        string[] parameters = Presets.ParametersOf(preset);
        double[][] values = [.. compiler.Arrange(call, parameters).Zip(parameters, (given, parameter) =>
            NumbersOf(
                given ?? Compiler.DefaultOf(parameter),
                takesSeveral: parameter.StartsWith("th=", StringComparison.Ordinal)))];
        return Presets.ItemsOf(preset, values).Select(item => item.Split('=', 2))
            .Select(parts => new MetricItem(
                parts[0], ExpressionParser.Parse(source with { Text = parts[1] }).At(position), position, parts[1])
            {
                IsOfPreset = true,
            });
    }

    [GeneratedRegex("(?:`[^`]*`|[^;])+")]
    private static partial Regex Items();

    [GeneratedRegex(@"^\s*(?:`(?<name>[^`]+)`|(?<name>[\w.]+))\s*=(?!=)")]
    private static partial Regex Name();
}
