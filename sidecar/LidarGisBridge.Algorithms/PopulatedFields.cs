using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms;

/// <summary>Refusals of clouds that lack a field which an algorithm needs.</summary>
internal static class PopulatedFields
{
    public static void RequireTimes(PointStage points, string purpose)
    {
        SurveyFile[] lacking =
        [
            .. points.Survey.Files.Where(file =>
                file.Header.PointCount > 0 && !points.HeaderFor(file.Header).Layout.Fields.HasFlag(
                    PointFields.GpsTime)),
        ];
        if (lacking is [var first, ..])
        {
            throw new JobException(
                $"{purpose} needs gpstime, which point format {first.Header.Layout.Format} of {first.Name} does not "
                + "have; use the original delivery.");
        }
    }

    public static void Require(AttributeRanges ranges, string attribute, string purpose)
    {
        if (ranges[attribute].IsZero)
        {
            throw new JobException(
                $"{purpose} needs {attribute}, which is unpopulated (0 everywhere); use the original delivery.");
        }
    }
}

/// <summary>Passes points on, once a pass has shown that an attribute of theirs is populated.</summary>
internal sealed class WithPopulated : PointwiseStage
{
    private readonly AttributeRanges ranges;
    private readonly string attribute;
    private readonly string purpose;

    public WithPopulated(PointStage points, string attribute, string purpose)
        : base(points, ColumnSet.None)
    {
        (this.attribute, this.purpose) = (attribute, purpose);
        Awaits(ranges = new AttributeRanges(points, attribute));
    }

    public override void Prepare(IStageContext context) => PopulatedFields.Require(ranges, attribute, purpose);

    protected override PointSet Apply(Chunk chunk, PointSet points) => points.View();
}
