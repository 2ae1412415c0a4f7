using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Filters;

/// <summary>A condition that points must meet. Flags and expressions both become one.</summary>
/// <param name="Text">How messages refer to it.</param>
/// <param name="Region">No point outside this box passes.</param>
internal sealed record PointFilter(string Text, PointFormula Formula, Box Region)
{
    private static readonly string[] StandardNames = [.. StandardAttribute.All.Select(attribute => attribute.Name)];

    public static PointFilter OfClasses(IEnumerable<double> classes) =>
        Parse($"-keep_class {string.Join(' ', classes)}");

    /// <summary>Reads flags such as <c>-keep_first -drop_class 7</c>.</summary>
    public static PointFilter Parse(string text)
    {
        var uses = new List<(FilterFlag Flag, double[] Numbers)>();
        var words = new Queue<string>(text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        while (words.TryDequeue(out string? name))
        {
            FilterFlag flag = FilterFlags.ByName.GetValueOrDefault(name) ?? throw new UsageException(
                $"filter has no flag {name}; "
                + $"{Spelling.Suggest(name, FilterFlags.ByName.Keys, "the manual lists them")}");
            double[] numbers = TakeNumbers(words, name, flag);
            if (flag == FilterFlags.ByName["-keep_class"] && uses is [.., var previous] && previous.Flag == flag)
            {
                uses[^1] = (flag, [.. previous.Numbers, .. numbers]);
            }
            else
            {
                uses.Add((flag, numbers));
            }
        }

        Syntax condition = uses.Select(use => use.Flag.Keeps(use.Numbers)).Aggregate((all, next) => all & next);
        Box region = uses.Aggregate(
            Box.Everything, (all, use) => all.Intersect(use.Flag.Region?.Invoke(use.Numbers) ?? Box.Everything));
        return new PointFilter(
            text, new PointFormula(condition, new ExpressionText("filter", text), StandardNames), region);
    }

    private static double[] TakeNumbers(Queue<string> words, string name, FilterFlag flag)
    {
        var numbers = new List<double>();
        while (words.TryPeek(out string? word) && NumberRange.Any.TryParse(word, out double number))
        {
            numbers.Add(number);
            words.Dequeue();
        }

        string expected = flag.Count == FilterFlag.Many ? "one or more numbers" : $"{flag.Count} numbers";
        return numbers.Count == flag.Count || (flag.Count == FilterFlag.Many && numbers.Count > 0)
            ? [.. numbers]
            : throw new UsageException(
                $"In filter, {name} is followed by {numbers.Count} numbers; give it {expected}, separated by spaces.");
    }
}
