using LidarGisBridge.Engine.Stages;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>
/// A cloud that is to be written as whole records. Stages that stream run while it is written; the changes of the
/// others are saved by a pass first.
/// </summary>
internal sealed class OutputPoints : Stage
{
    public OutputPoints(PointStage points)
    {
        Points = points;
        if (points.IsStreamable)
        {
            Reads(points, 0, points.Changes | PointFields.Id);
        }
        else
        {
            Awaits(Saved = new PointChanges(points));
        }
    }

    public PointStage Points { get; }

    /// <summary>The collector that saves the changes. It is null when the cloud streams.</summary>
    public PointChanges? Saved { get; }
}
