using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class PointMetrics : Algorithm
{
    public static readonly NumberParameter Count = new("k", "Neighbours", NumberRange.Whole(1, 100_000))
    {
        Help = "The number of nearest points in space, the point itself included.",
    };

    public static readonly NumberParameter Radius = new("r", "Radius", NumberRange.Positive)
    {
        Help = "The radius of a sphere. Give k, r, or both for those of the k nearest that are within r.",
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with metrics");

    public override Declaration Declaration { get; } = new("point_metrics", "Metrics around each point", Groups.Metrics)
    {
        Help = """
            Computes metrics of each point's neighbours, and writes each as an attribute. The point itself comes first
            among them, so Z[1] is its own Z; the others follow by distance.

            Points that fail the condition are nobody's neighbour, and get missing values.
            """,
        Example = "--input tiles --k 10 --metrics \"zrange=max(Z) - min(Z)\" --output described",
        Tags = ["knn", "sphere", "neighbourhood", "features"],
        Parameters = [MetricParameters.Metrics, Count, Radius, SharedParameters.Where, Output],
    };

    public static Neighbourhood NeighbourhoodOf(Step step) => step.Has(Count) || step.Has(Radius)
        ? new Neighbourhood(
            (int)(step.Arguments.Find(Count) ?? int.MaxValue),
            step.Arguments.Find(Radius) ?? double.PositiveInfinity,
            step.Has(SharedParameters.Where) ? step.Formula(SharedParameters.Where, step.Points) : null)
        : throw new UsageException("The neighbourhood needs k, r or both; add one to the call.");

    public override void Build(Step step) =>
        step.Outputs.Write(Output, new Described(step.Points, NeighbourhoodOf(step), MetricParameters.FormulaOf(step)));

    private sealed class Described : NeighbourStage
    {
        private readonly GroupFormula formula;

        public Described(PointStage points, Neighbourhood neighbourhood, GroupFormula formula)
            : base(points, neighbourhood, formula.Columns, formula.Names)
        {
            this.formula = formula;
            Array.ForEach(
                formula.Names,
                name => Adds(ExtraAttribute.Real(Algorithms.AttributeNames.CheckNew(MetricParameters.Metrics, name))));
        }

        protected override INeighbourDescriber Begin(PointSet neighbours) =>
            new Describer(formula, new PointTable(neighbours, formula.Attributes));
    }

    private sealed class Describer(GroupFormula formula, PointTable table) : INeighbourDescriber
    {
        public void Describe(
            ReadOnlySpan<Point3> positions, ReadOnlySpan<SpatialNeighbour> neighbours, Span<double> values)
        {
            Span<int> rows = table.Choose(neighbours.Length);
            for (int index = 0; index < rows.Length; index++)
            {
                rows[index] = neighbours[index].Index;
            }

            formula.Evaluate(table, values);
        }

        public void Dispose() => table.Dispose();
    }
}
