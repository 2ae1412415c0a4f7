using LidarGisBridge.Algorithms.Terrain.Stages;

namespace LidarGisBridge.Algorithms.Canopy;

internal sealed class UnsmoothHeight : Algorithm
{
    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points");

    public override Declaration Declaration { get; } = new("unsmooth_height", "Undo smoothing", Groups.Canopy)
    {
        Help = "Undoes smooth_height. Z becomes the attribute Zraw, which is removed.",
        Example = "--input smoothed --output raw",
        Tags = ["Zraw", "undo"],
        Parameters = [Output],
    };

    public override void Build(Step step) =>
        step.Outputs.Write(Output, new RestoredHeights(step.Points, SmoothHeight.RawAttribute, "smooth_height"));
}
