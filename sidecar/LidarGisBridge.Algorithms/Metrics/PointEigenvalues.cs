using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class PointEigenvalues : Algorithm
{
    private static readonly FlagParameter Ratios = new("metrics", "Add shape ratios")
    {
        Help = "Also write curvature, linearity, planarity, sphericity and anisotropy.",
    };

    private static readonly FlagParameter Vectors = new("coeffs", "Add eigenvectors")
    {
        Help = "Also write coeff00 to coeff22, where coeffij is component i (X, Y, Z) of eigenvector j, largest first.",
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with eigenvalues");

    public override Declaration Declaration { get; } = new(
        "point_eigenvalues", "Eigenvalues around each point", Groups.Metrics)
    {
        Help = """
            Describes the shape of each point's neighbourhood by the eigenvalues of its covariance. They are written as
            the attributes eigen_largest, eigen_medium and eigen_smallest.

            Points that fail the condition are nobody's neighbour, and get missing values.
            """,
        Example = "--input tiles --k 10 --metrics --output shapes",
        Tags = ["PCA", "covariance", "planarity", "linearity", "normals"],
        Parameters = [PointMetrics.Count, PointMetrics.Radius, Ratios, Vectors, SharedParameters.Where, Output],
    };

    public override void Build(Step step)
    {
        List<AxisMeasure> measures =
        [
            Real("eigen_largest", axes => axes.Largest.Value),
            Real("eigen_medium", axes => axes.Medium.Value),
            Real("eigen_smallest", axes => axes.Smallest.Value),
        ];
        measures.AddRange(step.Get(Ratios) ? ShapeRatios() : []);
        measures.AddRange(
            step.Get(Vectors) ? Enumerable.Range(0, 9).Select(index => Coefficient(index / 3, index % 3)) : []);
        step.Outputs.Write(
            Output, new LocalShapes(step.Points, PointMetrics.NeighbourhoodOf(step), [.. measures], double.NaN));
    }

    private static AxisMeasure Real(string name, Func<PrincipalAxes, double> value) =>
        new(ExtraAttribute.Real(name), value);

    private static AxisMeasure[] ShapeRatios() =>
    [
        Real("curvature", axes => axes.Smallest.Value / (axes.Largest.Value + axes.Medium.Value + axes.Smallest.Value)),
        Real("linearity", axes => (axes.Largest.Value - axes.Medium.Value) / axes.Largest.Value),
        Real("planarity", axes => (axes.Medium.Value - axes.Smallest.Value) / axes.Largest.Value),
        Real("sphericity", axes => axes.Smallest.Value / axes.Largest.Value),
        Real("anisotropy", axes => (axes.Largest.Value - axes.Smallest.Value) / axes.Largest.Value),
    ];

    private static AxisMeasure Coefficient(int component, int vector) => Real($"coeff{component}{vector}", axes =>
    {
        Point3 direction = (vector == 0 ? axes.Largest : vector == 1 ? axes.Medium : axes.Smallest).Direction;
        return component == 0 ? direction.X : component == 1 ? direction.Y : direction.Z;
    });
}
