namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class PlotMetrics : Algorithm
{
    private static readonly InputParameter Plots = new("geometry", "Plots", ParameterKind.PointOrPolygonLayer)
    {
        Help = "Plot centres, or polygons. A CSV needs the columns X and Y.",
        IsRequired = true,
    };

    private static readonly NumberParameter Radius = new("radius", "Plot radius", NumberRange.Positive)
    {
        Help = "Required with centres. 11.28 m gives plots of 400 square metres.",
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Plots with metrics", "values");

    public override Declaration Declaration { get; } = new("plot_metrics", "Metrics by field plot", Groups.Metrics)
    {
        Help = """
            Computes metrics of the points in each field plot, to fit a model with. Every plot keeps its place, geometry
            and fields, and plots may overlap. Only the parts of the survey that they touch are read.
            """,
        Example = "--input heights --geometry plots.gpkg --radius 11.28 --metrics stdmetrics --output plots.csv",
        Tags = ["ABA", "inventory", "calibration", "sample plots"],
        Parameters = [Plots, Radius, .. MetricParameters.All, Output],
    };

    public override void Build(Step step)
    {
        double? radius = step.Arguments.Find(Radius);
        PolygonMetrics.Describe(step, step.Regions(Plots, radius), Output, radius);
    }
}
