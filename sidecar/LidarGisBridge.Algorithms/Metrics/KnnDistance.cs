using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class KnnDistance : Algorithm
{
    private static readonly NumberParameter Count = new("k", "Neighbours", NumberRange.Whole(2, 1000))
    {
        Help = "The size of the neighbourhood, counting the point itself.",
        Default = 10,
    };

    private static readonly TextParameter Name = AttributeNames.ParameterFor("distance");

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with distances");

    public override Declaration Declaration { get; } = new(
        "knn_distance", "Distance to the nearest points", Groups.Metrics)
    {
        Help = """
            Gives each point its mean distance in space to the k - 1 nearest other points, as an attribute. It is small
            on stems and roofs, and large in foliage and for noise.
            """,
        Example = "--input tiles --k 10 --output distances",
        Tags = ["knn", "neighbours", "spacing", "density"],
        Parameters = [Count, Name, Output],
    };

    public override void Build(Step step)
    {
        string name = AttributeNames.CheckNew(Name, step.Get(Name));
        var attribute = ExtraAttribute.Real(name, "Mean distance to neighbours");
        step.Outputs.Write(Output, new MeanDistances(step.Points, (int)step.Get(Count), attribute));
    }
}
