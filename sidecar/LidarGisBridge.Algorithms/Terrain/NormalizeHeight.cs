using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Algorithms.Terrain.Stages;

namespace LidarGisBridge.Algorithms.Terrain;

internal sealed class NormalizeHeight : Algorithm
{
    private static readonly ChoiceParameter Method = new(
        "method", "Interpolation", "tin", "knnidw", "kriging", "raster")
    {
        Help = "tin, knnidw and kriging interpolate as in rasterize_terrain. raster takes the value of the dtm cell "
            + "that holds the point.",
    };

    private static readonly InputParameter Terrain = new("dtm", "Terrain raster", ParameterKind.Raster)
    {
        Help = "Elevations to use instead of the ground points. The other methods interpolate between its cell "
            + "centres.",
        HoldsHeights = true,
    };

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
        Parameters = [.. GroundParameters, Output],
    };

    public static Parameter[] GroundParameters => [Method, Ground.Classes, Terrain, .. Interpolation.Parameters];

    public override void Build(Step step)
    {
        const string Elevation = HeightsAboveGround.ElevationAttribute;
        string? elevation = step.Points.AttributeNames.Contains(Elevation) ? null : Elevation;
        step.Outputs.Write(Output, new HeightsAboveGround(step.Points, GroundOf(step), elevation));
    }

    public static Ground GroundOf(Step step)
    {
        var interpolation = Interpolation.Of(step, step.Get(Method));
        bool takesCells = step.Get(Method) == "raster";
        if (!step.Has(Terrain))
        {
            return takesCells
                ? throw Method.Error("method raster needs dtm, a terrain raster; add it to the call.")
                : new Ground(Ground.SurfaceOf(step, step.Points, step.Get(Ground.Classes), interpolation));
        }

        RasterStage raster = step.StoredRaster(Terrain);
        return new Ground(new Surface(step.CellCentres(raster), interpolation), takesCells ? raster : null);
    }
}
