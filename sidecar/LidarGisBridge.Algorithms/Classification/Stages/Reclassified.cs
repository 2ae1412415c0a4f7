using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>The rule that the ground and noise filters share for setting one class.</summary>
internal static class Reclassified
{
    private const string PointCount = "points";
    private const string FoundCount = "found";

    /// <summary>A point that had the class, and is not found to have it now, becomes unclassified.</summary>
    public static byte Of(byte former, bool isFound, byte assigned) =>
        isFound ? assigned : former == assigned ? PointClasses.Unclassified : former;

    public static void Count(Chunk chunk, Stage stage, PointSet points, byte assigned)
    {
        using PointSet delivered = chunk.OwnedInArea(points, PointFields.Classification);
        chunk.Count(stage, PointCount, delivered.Count);
        chunk.Count(stage, FoundCount, delivered.Columns.Classification.Count(assigned));
    }

    public static void Report(Counters counters, string kind) => counters.Note(
        $"{counters[FoundCount]:N0} of {counters[PointCount]:N0} points "
        + $"({100.0 * counters[FoundCount] / Math.Max(1, counters[PointCount]):0.0#} %) are {kind}.");
}
