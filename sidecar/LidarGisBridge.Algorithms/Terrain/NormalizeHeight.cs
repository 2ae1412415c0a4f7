using LidarGisBridge.Algorithms.Terrain.Surfaces;

namespace LidarGisBridge.Algorithms.Terrain;

internal sealed class NormalizeHeight : Algorithm
{
    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Normalised points");

    public override Declaration Declaration { get; } = new("normalize_height", "Heights above ground", Groups.Terrain)
    {
        Help = """
            Replaces each point's elevation by its height above the ground. The ground is that of rasterize_terrain,
            taken at the point itself, so ground points end at exactly 0. Small negative heights are normal and kept.

            The elevation goes to the attribute Zref, unless the points already have one. Everything else stays as it
            is. Points with no ground within max_gap are dropped and counted.
            """,
        Example = "--input tiles --output \"heights/{ORIGINALFILENAME}.laz\"",
        Tags = ["normalize", "normalise", "HAG", "flatten", "TIN"],
        Parameters = [GroundSurface.Method, GroundSurface.Classes, GroundSurface.MaxGap, Output],
    };

    public override void Build(Step step)
    {
        const string Elevation = HeightsAboveGround.ElevationAttribute;
        string? elevation = step.Points.AttributeNames.Contains(Elevation) ? null : Elevation;
        step.Outputs.Write(Output, new HeightsAboveGround(step.Points, GroundSurface.Of(step, step.Points), elevation));
    }
}
