namespace LidarGisBridge.Tests.Engine;

/// <summary>Writes random expressions of the vector v, and computes each in the plainest way as it does so.</summary>
internal sealed class RandomExpressions(Random random, double[] v)
{
    private const double Missing = double.NaN;

    private static readonly (string Name, Func<double[], double> Of)[] Reductions =
    [
        ("sum(@)", all => all.Sum()),
        ("mean(@)", all => all.Sum() / all.Length),
        ("min(@)", all => all.DefaultIfEmpty(Missing).Min()),
        ("max(@)", all => all.DefaultIfEmpty(Missing).Max()),
        ("var(@)", Variance),
        ("sd(@)", all => Math.Sqrt(Variance(all))),
        ("median(@)", all => Quantile(all, 0.5)),
        ("quantile(@, 0.85)", all => Quantile(all, 0.85)),
        ("IQR(@)", all => Quantile(all, 0.75) - Quantile(all, 0.25)),
        ("any(@)", all => all.Any(value => value != 0) ? 1 : 0),
        ("all(@)", all => all.All(value => value != 0) ? 1 : 0),
        ("length(unique(@))", all => all.Distinct().Count()),
    ];

    private static readonly (string Name, Func<double, double, double> Of)[] Operators =
        [("(@ + #)", (a, b) =>
            a + b), ("(@ - #)", (a, b) => a - b), ("(@ * #)", (a, b) => a * b), ("pmax(@, #)", Math.Max)];

    public (string Text, double Value) Number(int depth)
    {
        (string text, double[] values) = Subset(depth - 1);
        (string name, Func<double[], double> reduce) = Reductions[random.Next(Reductions.Length)];
        return random.Next(8) switch
        {
            0 => ($"length({text})", values.Length),
            1 => ($"{text}[2]", values.Length >= 2 ? values[1] : Missing),
            2 when !name.Contains("unique", StringComparison.Ordinal) =>
                ($"{Fill(name, text)[..^1]}, na.rm = TRUE)", reduce([.. values.Where(value => !double.IsNaN(value))])),
            _ => (Fill(name, text), values.Any(double.IsNaN) ? Missing : reduce(values)),
        };
    }

    private static string Fill(string pattern, string first, string second = "") =>
        pattern.Replace("@", first, StringComparison.Ordinal).Replace("#", second, StringComparison.Ordinal);

    private static double Variance(double[] all) => all.Length < 2
        ? Missing
        : all.Average() is var mean ? all.Sum(value => Math.Pow(value - mean, 2)) / (all.Length - 1) : Missing;

    private static double Quantile(double[] all, double share)
    {
        double[] sorted = [.. all.Order()];
        double rank = (all.Length - 1) * share;
        return all.Length == 0 ? Missing : double.Lerp(sorted[(int)rank], sorted[(int)Math.Ceiling(rank)], rank % 1);
    }

    private (string Text, double[] Values) Subset(int depth)
    {
        (string text, double[] values) = Vector(depth);
        (string condition, double[] truths) = Condition(depth);
        return random.Next(2) == 0
            ? (text, values)
            : ($"{text}[{condition}]", [.. values.Zip(truths)
                .Where(pair => pair.Second != 0)
                .Select(pair => pair.Second == 1 ? pair.First : Missing)]);
    }

    private (string Text, double[] Values) Condition(int depth)
    {
        (string text, double[] values) = Vector(depth - 1);
        int limit = random.Next(-2, 12);
        (string sign, Func<double, bool> holds) = random.Next(3) switch
        {
            0 => (">", value => value > limit),
            1 => ("<=", value => value <= limit),
            _ => ("!=", (Func<double, bool>)(value => value != limit)),
        };
        return ($"{text} {sign} {limit}", [.. values.Select(
            value => double.IsNaN(value) ? Missing : holds(value) ? 1 : 0)]);
    }

    /// <summary>All values stay exact in binary, so that comparisons cannot differ by rounding.</summary>
    private (string Text, double[] Values) Vector(int depth)
    {
        if (depth <= 0)
        {
            return ("v", v);
        }

        (string text, double[] values) = Vector(depth - 1);
        (string name, Func<double, double, double> apply) = Operators[random.Next(Operators.Length)];
        (string other, double[] others) = random.Next(3) switch
        {
            0 => Vector(depth - 1),
            1 => Condition(depth - 1),
            _ => Number(depth - 1) is var (inner, number)
                ? ($"floor({inner} + 0.0137)", [.. v.Select(_ => Math.Floor(number + 0.0137))])
                : default,
        };
        return (Fill(name, text, $"({other})"), [.. values.Zip(others, apply)]);
    }
}
