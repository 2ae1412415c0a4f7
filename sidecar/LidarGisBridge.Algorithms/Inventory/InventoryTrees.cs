using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Algorithms.Trees;
using LidarGisBridge.Algorithms.Trees.Automatic;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>How an inventory finds its trees.</summary>
internal sealed class InventoryTrees
{
    private const double CrownRadiusMetres = 10;

    public InventoryTrees(Step step, PointStage points, PointStage heights, RasterStage canopy, double lowestHeight)
    {
        Segments = Segment(step, points, heights, canopy, lowestHeight);
        Layers = new TreeLayers(new Crowns(Segments));
        var choice = TopChoice.Of(step);
        string crowns = choice.IsAutomatic
            ? AutomaticTrees.CrownsDescription
            : "Region growing on the canopy model (Dalponte and Coomes 2016)";
        Settings = [("Tree tops", choice.Describe(step.UnitLength(Unit.Length))), ("Crowns", crowns)];
    }

    public Segmentation Segments { get; }

    public TreeLayers Layers { get; }

    /// <summary>How the trees were found, for the report.</summary>
    public (string Name, string Value)[] Settings { get; }

    private static Segmentation Segment(
        Step step, PointStage points, PointStage heights, RasterStage canopy, double lowestHeight)
    {
        var request = new TopRequest(lowestHeight, HeightsAboveGround.ElevationAttribute) { SortsByPlace = true };
        TreeTops tops = TopChoice.Of(step).Find(heights, request);
        if (tops is AutomaticTops automatic)
        {
            return AutomaticTrees.Segment(step, automatic, points);
        }

        var rules = new GrowthRules(
            request.LowestHeight,
            SegmentTreesDalponte2016.ShareOfTop.Default!.Value,
            SegmentTreesDalponte2016.ShareOfMean.Default!.Value,
            (int)Math.Max(2, Math.Round(CrownRadiusMetres / step.UnitLength(Unit.Length) / canopy.Grid.CellSize)));
        var ids = new TreeIds(tops.Schema.Number(TreeTops.IdField), AreIntegers: true);
        return RegionGrowing.Segment(canopy, new StoredFeatures(tops, TreeTops.IdField), ids, rules);
    }
}
