using LidarGisBridge.Algorithms.Terrain.Stages;

namespace LidarGisBridge.Algorithms.Terrain;

internal sealed class UnnormalizeHeight : Algorithm
{
    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with elevations");

    public override Declaration Declaration { get; } = new("unnormalize_height", "Restore elevations", Groups.Terrain)
    {
        Help = "Undoes normalize_height. Z becomes the attribute Zref, which is removed.",
        Example = "--input heights --output elevations",
        Tags = ["Zref", "denormalize", "undo"],
        Parameters = [Output],
    };

    public override void Build(Step step) => step.Outputs.Write(
        Output, new RestoredHeights(step.Points, HeightsAboveGround.ElevationAttribute, "normalize_height"));
}
