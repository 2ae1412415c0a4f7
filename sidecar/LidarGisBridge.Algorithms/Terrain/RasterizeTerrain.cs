using LidarGisBridge.Algorithms.Terrain.Surfaces;
using LidarGisBridge.Engine.Collectors;

namespace LidarGisBridge.Algorithms.Terrain;

internal sealed class RasterizeTerrain : Algorithm
{
    private static readonly ChoiceParameter Shape = new("shape", "Outline", "convex", "bbox")
    {
        Help = "Which cells get a value: those on the convex hull of all points, or all within their bounding box.",
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Terrain", "terrain");

    public override Declaration Declaration { get; } = new("rasterize_terrain", "Terrain model", Groups.Terrain)
    {
        Help = """
            Makes a raster of the ground's elevation from the points classified as ground. Each cell holds the surface
            at its centre, rounded to the precision of Z.

            Beyond the triangles, and in those that are nearly vertical or wider than max_gap, a cell takes the mean of
            the three nearest ground points within 50 units, weighted by inverse distance. Failing that it takes the
            nearest one within max_gap, and a warning counts such cells.
            """,
        Example = "--input tiles --output terrain.tif --res 0.5",
        Tags = ["DTM", "DEM", "ground", "elevation", "TIN", "grid_terrain"],
        Parameters =
            [
                SharedParameters.Resolution,
                GroundSurface.Method,
                GroundSurface.Classes,
                Shape,
                GroundSurface.MaxGap,
                Output,
            ],
    };

    public override void Build(Step step)
    {
        // Even a box is taken from the hull, since its few points spare the cache all those that are not ground.
        PointGrid grid = step.GridOver(step.Points, step.Get(SharedParameters.Resolution), withHull: true);
        var ground = GroundSurface.Of(step, step.Points);
        bool isConvex = step.Get(Shape) == "convex";
        step.Outputs.Write(Output, new TerrainRaster(ground, step.Points.Lattice, grid, isConvex, usesNearest: true));
    }
}
