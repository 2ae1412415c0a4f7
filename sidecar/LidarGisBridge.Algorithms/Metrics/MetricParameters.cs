using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Metrics;

/// <summary>What all algorithms have in common that compute metrics of groups.</summary>
internal static class MetricParameters
{
    public const string Help =
        "Presets and name=expression items, separated by semicolons, such as stdmetrics_z; cover=mean(Z > 2). The "
        + "presets "
        + "are stdmetrics, its parts stdmetrics_z, _i, _rn and _ctrl, stdmetrics_pulse, stdtreemetrics and "
        + "stdshapemetrics. The manual's page on expressions has the formula of each.";

    public static readonly TextParameter Metrics = new("metrics", "Metrics", ParameterKind.Expression)
    {
        Help = Help,
        IsRequired = true,
        Suggestions =
        [
            ("zmax=max(Z)", "Greatest height"), ("zmean=mean(Z)", "Mean height"),
            ("zq95=quantile(Z, 0.95)", "95th percentile of height"),
            ("cover=mean(Z[ReturnNumber == 1] > 2)", "Share of first returns above 2"),
            ("stdmetrics_z", "All standard metrics of height"), ("stdmetrics_i", "Intensity"),
            ("stdmetrics_rn", "Returns"), ("stdmetrics_ctrl", "Count and area"), ("stdmetrics_pulse", "Pulses"),
            ("stdshapemetrics", "Shape"),
        ],
    };

    public static readonly TextParameter ByEcho = new("by_echo", "Echo types")
    {
        Help = "Computes every metric for each of these, separated by commas: all, first, intermediate, lastofmany, "
            + "single, multiple. Any but all is added to the name, as in zmean.first.",
        Default = "all",
        IsAdvanced = true,
    };

    /// <summary>Of elevations these mean nothing, unlike a mean or a maximum.</summary>
    private static readonly string[] MetricsOfHeights = ["zentropy", "convhull_area", "cover"];

    public static Parameter[] All => [Metrics, SharedParameters.Where, ByEcho];

    /// <summary>The points that pass the step's condition.</summary>
    public static PointStage PointsOf(Step step)
    {
        PointStage points = step.Where(SharedParameters.Where, step.Points);
        DataWarnings.OfNoise(step, points);
        return points;
    }

    /// <param name="appliesWhere">Set when the groups also hold the points that fail the condition.</param>
    public static GroupFormula FormulaOf(Step step, TextParameter? metrics = null, bool appliesWhere = false)
    {
        string[] echoes = step.Get(ByEcho).Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);
        if (echoes.Length == 0 || echoes.Except(GroupFormula.EchoNames).Any())
        {
            throw ByEcho.Refuse(step.Get(ByEcho), $"some of {string.Join(", ", GroupFormula.EchoNames)}");
        }

        ExpressionText TextOf(TextParameter parameter) => new(parameter.Name, step.Get(parameter));
        ExpressionText? where = appliesWhere && step.Has(SharedParameters.Where)
            ? TextOf(SharedParameters.Where)
            : null;
        var formula = new GroupFormula(
            TextOf(metrics ?? Metrics), step.Points.AttributeNames, echoes, where, step.Runtime);
        if (formula.Attributes.Contains("X") && formula.Attributes.Contains("Y") && step.IsInDegrees)
        {
            step.Warn("X and Y are degrees, so metrics of length, area or shape mean nothing; set working_crs to utm.");
        }

        step.Outputs.SetSubject(formula.Subject);
        if (formula.Names.Intersect(MetricsOfHeights).Any())
        {
            DataWarnings.OfElevations(step, step.Points);
        }

        return formula;
    }

    /// <summary>Some fields, then one for each metric.</summary>
    public static FeatureSchema SchemaOf(
        GeometryKind geometry, IReadOnlyList<Field> leading, IEnumerable<string> metrics)
    {
        var before = new FeatureSchema(geometry, leading);
        return metrics.FirstOrDefault(name => before.IndexOf(name) >= 0) is { } taken
            ? throw Metrics.Error(
                $"metrics has the name {taken}, which the result already has as a field; rename it.")
            : new FeatureSchema(geometry, [.. leading, .. metrics.Select(name => new Field(name, FieldType.Real))]);
    }
}
