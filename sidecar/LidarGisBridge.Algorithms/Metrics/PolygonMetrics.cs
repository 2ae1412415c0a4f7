using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class PolygonMetrics : Algorithm
{
    private static readonly InputParameter Polygons = new("geometry", "Polygons", ParameterKind.PolygonLayer)
    {
        Help = "Stands or any other polygons. They may overlap.",
        IsRequired = true,
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Polygons with metrics", "values");

    public override Declaration Declaration { get; } = new("polygon_metrics", "Metrics by polygon", Groups.Metrics)
    {
        Help = """
            Computes metrics of the points in each polygon. Every feature keeps its place, geometry and fields; one
            without points has missing metrics. Only the parts of the survey that the polygons touch are read.
            """,
        Example = "--input heights --geometry stands.gpkg --metrics stdmetrics_z --output metrics.gpkg",
        Tags = ["ABA", "stands", "zonal statistics"],
        Parameters = [Polygons, .. MetricParameters.All, Output],
    };

    /// <summary>Writes the layer again, with the step's metrics.</summary>
    public static void Describe(Step step, Regions regions, OutputParameter output, double? radius = null)
    {
        regions.RequireAny();
        GroupFormula formula = MetricParameters.FormulaOf(step);
        var groups = new GroupedPoints(step.Store(MetricParameters.PointsOf(step)), regions, formula.Attributes);
        FeatureSchema schema = MetricParameters.SchemaOf(
            Shapes.KindOf(regions.Rows.Select(row => row.Shape)), regions.Fields, formula.Names);
        step.Outputs.Write(output, schema with { Description = MetricRecipe.Of(step, radius).ToJson() }, Rows, groups);

        IEnumerable<Feature> Rows()
        {
            Dictionary<SortKey, double[]> found = groups.Describe((_, group) => formula.Evaluate(group)).ToDictionary();
            bool isOneOfMany = step.HasIndependentFiles;
            if (found.Count < regions.Rows.Count && !isOneOfMany)
            {
                step.Warn($"{regions.Rows.Count - found.Count:N0} features hold no point, and have missing metrics.");
            }

            double[] missing = [.. formula.Names.Select(_ => double.NaN)];
            return regions.Rows.Index()
                .Where(row => !isOneOfMany || found.ContainsKey(new SortKey(row.Index)))
                .Select(row => Feature.Of(
                    row.Item.Shape.IsEmpty ? [] : row.Item.Shape.ToWkb(),
                    [.. row.Item.Values, .. found.GetValueOrDefault(new SortKey(row.Index), missing)]));
        }
    }

    public override void Build(Step step) => Describe(step, step.Regions(Polygons), Output);
}
