using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Algorithms.Terrain.Stages;

namespace LidarGisBridge.Algorithms.Terrain;

internal sealed class RasterizeTerrain : Algorithm
{
    private static readonly ChoiceParameter Method = new("method", "Interpolation", "tin", "knnidw", "kriging")
    {
        Help = "tin is linear within the Delaunay triangles of the ground points, and quickest. knnidw weights the "
            + "nearest points by inverse distance, which smooths. kriging follows slopes better than that, and is "
            + "slowest.",
    };

    private static readonly ChoiceParameter Shape = new("shape", "Outline", "convex", "concave", "bbox")
    {
        Help = "Which cells get a value: those on the convex hull of all points, on a hull that follows bays wider "
            + "than 100 units, or all within the bounding box.",
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Terrain", "terrain");

    public override Declaration Declaration { get; } = new("rasterize_terrain", "Terrain model", Groups.Terrain)
    {
        Help = """
            Makes a raster of the ground's elevation from the points classified as ground. Each cell holds the surface
            at its centre, rounded to the precision of Z.

            Beyond the triangles of tin, and in those that are nearly vertical or wider than max_gap, a cell takes the
            mean of the three nearest ground points within 50 units, weighted by inverse distance. Where a method gives
            nothing, a cell takes the nearest ground point within max_gap, and a warning counts such cells.
            """,
        Example = "--input tiles --output terrain.tif --res 0.5",
        Tags = ["DTM", "DEM", "ground", "elevation", "TIN", "IDW", "kriging", "grid_terrain"],
        Parameters =
        [
            SharedParameters.Resolution, Method, Ground.Classes, Shape, .. Interpolation.Parameters,
            SharedParameters.Template, Output,
        ],
    };

    public override void Build(Step step)
    {
        // Even a box is taken from the hull, since its few points spare the cache all those that are not ground.
        RasterGrid grid = SharedParameters.GridOf(step, SharedParameters.Resolution, withHull: true);
        Surface ground = Ground.SurfaceOf(
            step, step.Points, step.Get(Ground.Classes), Interpolation.Of(step, step.Get(Method)));
        CloudRim? rim = step.Get(Shape) == "concave" ? new CloudRim(step.Points) : null;
        Outline? outline = rim is not null
            ? new Outline(() => rim.MaskWith(grid.Grid.CellSize / 2), rim)
            : step.Get(Shape) == "convex" ? Outline.Convex(grid) : null;
        step.Outputs.Write(Output, new TerrainRaster(ground, grid, outline, usesNearest: true));
    }
}
