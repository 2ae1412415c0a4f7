using LidarGisBridge.Algorithms.Terrain.Stages;

namespace LidarGisBridge.Algorithms.Terrain;

internal sealed class SmoothTerrain : Algorithm
{
    private const int WidestRadius = 30;

    private static readonly InputParameter Input = new("input", "Terrain raster", ParameterKind.Raster)
    {
        Help = "A terrain model with one band.",
        IsRequired = true,
    };

    private static readonly NumberParameter Radius = new("radius", "Radius", NumberRange.Positive)
    {
        Help = "How far around a cell the terrain is averaged, and at least one cell. Raise it for smoother contours.",
        DefaultMetres = 3,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Roughness = new("roughness", "Roughness", NumberRange.Positive)
    {
        Help = "Bumps of about this height are evened out. Banks and ditches of several times this height stay.",
        DefaultMetres = 0.15,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter Iterations = new("iterations", "Iterations", NumberRange.Whole(1, 10))
    {
        Help = "How often the terrain is smoothed.",
        Default = 2,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Smooth terrain", "terrain");

    public override Declaration Declaration { get; } = new("smooth_terrain", "Smooth terrain", Groups.Terrain)
    {
        Help = """
            Evens out the small bumps of a terrain model, so that contours can be drawn from it. It averages along banks
            and ditches but hardly across them, and leaves an even slope exactly as it is. Empty cells stay empty.
            """,
        Example = "--input terrain.tif --output smooth.tif",
        Tags = ["DTM", "DEM", "contours", "denoise", "feature preserving"],
        Reads = Reads.Layers,
        Parameters = [Input, Radius, Roughness, Iterations, Output],
    };

    public override void Build(Step step)
    {
        RasterStage terrain = step.Raster(Input);
        double radius = Math.Max(1, Math.Round(step.Get(Radius) / terrain.Grid.CellSize));
        if (radius > WidestRadius)
        {
            throw Radius.Refuse($"{step.Get(Radius)}", $"at most {WidestRadius} cells");
        }

        for (int iteration = 0; iteration < step.Get(Iterations); iteration++)
        {
            terrain = new SmoothedTerrain(terrain, (int)radius, step.Get(Roughness));
        }

        step.Outputs.Write(Output, terrain);
    }
}
