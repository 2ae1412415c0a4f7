using LidarGisBridge.Algorithms.Classification;
using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Algorithms.Trees.Automatic;
using LidarGisBridge.Algorithms.Trees.Stages;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>
/// What one pass over a survey gives a comparison. Heights are above the flight's own ground, so that a vertical offset
/// does no harm even where it varies across the survey.
/// </summary>
internal sealed class Flight
{
    public Flight(Step step, PointStage points, double cellSize, double lowestHeight)
    {
        double metre = 1 / step.UnitLength(Unit.Length);
        Source = new KnownGround(step, points, step.Get(KnownGround.Parameter));
        RasterGrid grid = step.GridOver(Source.Points, cellSize, withHull: true);
        Surface ground = Source.TerrainOf(step);
        var heights = new HeightsAboveGround(Source.Points, new Ground(ground), elevation: null);
        Scale = new EchoScale(grid.Grid, 1 / metre, step.UnitLength(Unit.Height), lowestHeight);
        Terrain = new TerrainRaster(ground, grid, Outline.Convex(grid), usesNearest: false);
        Echoes = new SavedEchoes(heights, Scale);
        Tops = new AutomaticTops(heights, new TopRequest(lowestHeight) { SortsByPlace = true }, sensitivity: 1);
    }

    public KnownGround Source { get; }

    public EchoScale Scale { get; }

    public RasterStage Terrain { get; }

    public SavedEchoes Echoes { get; }

    /// <summary>They are those of an inventory of the flight.</summary>
    public FeatureStage Tops { get; }
}
