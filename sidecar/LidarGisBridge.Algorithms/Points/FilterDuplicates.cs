using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class FilterDuplicates : Algorithm
{
    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points without duplicates");

    public override Declaration Declaration { get; } = new("filter_duplicates", "Remove duplicates", Groups.Points)
    {
        Help = """
            Keeps the first of the points that are equal in X, Y and Z. Each file is treated alone, so the buffers of
            overlapping tiles stay; catalog_retile removes those.
            """,
        Example = "--input delivery --output unique",
        Tags = ["lasduplicate", "repeated", "unique"],
        Parameters = [Output],
    };

    public override void Build(Step step) => step.Outputs.Write(
        Output,
        new FirstOfEqual(step.Points, PointFields.Id, (points, index) => SurveyFile.NumberOf(points.Id[index])));
}
