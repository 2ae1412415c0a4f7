using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class CloudMetrics : Algorithm
{
    private static readonly OutputParameter Output = SharedParameters.TableOutput("Metrics");

    public override Declaration Declaration { get; } = new(
        "cloud_metrics", "Metrics of the whole cloud", Groups.Metrics)
    {
        Help = """
            Computes metrics of all points together, as one row. With independent_files each file gets a row, with its
            name.

            The attributes that the metrics use are written to the work folder, so a cloud of any size fits in memory,
            and quantiles stay exact.
            """,
        Example = "--input plots --independent-files --metrics stdmetrics_z --output plots.csv",
        Tags = ["statistics", "summary", "ABA", "lasmetrics"],
        Parameters = [.. MetricParameters.All, Output],
    };

    public override void Build(Step step)
    {
        GroupFormula formula = MetricParameters.FormulaOf(step);
        var cloud = new GroupedPoints(step.Store(MetricParameters.PointsOf(step)), Grouping.Whole, formula.Attributes);
        string[] file = step.HasIndependentFiles
            ? [Locations.FileNameOf(step.Survey.Files[0].Name)]
            : [];
        FeatureSchema schema = MetricParameters.SchemaOf(
            GeometryKind.None, [.. file.Select(_ => new Field("file", FieldType.Text))], formula.Names);
        step.Outputs.WriteTable(Output, schema, () => [Feature.Of([], [.. file, .. Evaluate()])], cloud);

        double[] Evaluate() => cloud.Describe((_, group) => formula.Evaluate(group)).Select(result => result.Value)
            .SingleOrDefault([.. formula.Names.Select(_ => double.NaN)]);
    }
}
