namespace LidarGisBridge.Engine.Expressions;

/// <summary>
/// A function that is written in the language itself, so that it shares work with the user's expressions.
/// </summary>
internal sealed record Definition(string Body, params string[] Parameters);

/// <summary>The functions that need a group of points. Those that start with a dot are for the others' use.</summary>
internal static class GroupVocabulary
{
    public const string CountOfDistinct = ".unique";

    public static Reduction Element { get; } = new("element", () => new ElementAt(), "x", "position");

    public static IReadOnlyDictionary<string, Reduction> Reductions { get; } = new Reduction[]
    {
        new("length", () => new Length(), "x"),
        new("sum", () => new Sum(), "x"),
        new("mean", () => new Sum { GivesMean = true }, "x"),
        new("min", () => new Extreme<Operations.Least>(), "x"),
        new("max", () => new Extreme<Operations.Greatest>(), "x"),
        new(".sorted", () => new SortedValues(), "x"),
        new(".entropy", () => new Entropy(), "z", "by", "zmax"),
        new("rumple_index", () => new Rumple(), "x", "y", "z") { VectorCount = 3 },
        new("hull_area", () => new HullArea(), "x", "y") { VectorCount = 2 },
    }.ToDictionary(reduction => reduction.Name);

    public static IReadOnlyDictionary<string, Definition> Definitions { get; } = new Dictionary<string, Definition>
    {
        ["any"] = new("sum(x != 0) > 0", "x"),
        ["all"] = new("sum(x == 0) == 0", "x"),
        ["cov"] = new("sum((x - mean(x)) * (y - mean(y))) / pmax(length(x) - 1, 0)", "x", "y"),
        ["var"] = new("cov(x, x)", "x"),
        ["sd"] = new("sqrt(var(x))", "x"),
        ["skewness"] = new("mean((x - mean(x))^2 * (x - mean(x))) / mean((x - mean(x))^2)^1.5", "x"),
        ["kurtosis"] = new("mean(((x - mean(x))^2)^2) / mean((x - mean(x))^2)^2", "x"),
        ["quantile"] = new(".rank(.sorted(x), probs)", "x", "probs"),
        ["median"] = new("quantile(x, 0.5)", "x"),
        ["IQR"] = new("quantile(x, 0.75) - quantile(x, 0.25)", "x"),
        ["entropy"] = new(".entropy(z, by, zmax)", "z", "by=1", "zmax=max(z)"),
        ["VCI"] = new("entropy(z[z < zmax], by, zmax)", "z", "zmax", "by=1"),
        [CountOfDistinct] = new(".distinct(.sorted(x))", "x"),

        // One point has no spread, rather than a missing one.
        [".spread"] = new("ifelse(length(x) == 1, 0, cov(x, y))", "x", "y"),
        [".eigen"] = new(
            ".decompose(part, .spread(x, x), .spread(x, y), .spread(x, z), .spread(y, y), .spread(y, z), .spread(z, "
            + "z))",
            "part", "x", "y", "z"),
    };

    public static IReadOnlySet<string> Names { get; } = Reductions.Keys.Concat(Definitions.Keys).ToHashSet();
}
