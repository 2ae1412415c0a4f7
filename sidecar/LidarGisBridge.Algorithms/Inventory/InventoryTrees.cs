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
        (string tops, string crowns) = LocateTrees.IsAutomatic(step)
            ? (AutomaticTops.Description, AutomaticTrees.CrownsDescription)
            : ($"The highest point in a window of {WindowText(step, step.Get(LocateTrees.WindowSize))}",
                "Region growing on the canopy model (Dalponte and Coomes 2016)");
        Settings = [("Tree tops", tops), ("Crowns", crowns)];
    }

    public Segmentation Segments { get; }

    public TreeLayers Layers { get; }

    /// <summary>How the trees were found, for the report.</summary>
    public (string Name, string Value)[] Settings { get; }

    private static string WindowText(Step step, string window) => NumberRange.Any.TryParse(window, out double size)
        ? $"{size * step.UnitLength(Unit.Length):0.#} m"
        : $"{window}, in the units of the survey";

    private static Segmentation Segment(
        Step step, PointStage points, PointStage heights, RasterStage canopy, double lowestHeight)
    {
        if (LocateTrees.IsAutomatic(step))
        {
            var found = new AutomaticTops(step, heights, lowestHeight, HeightsAboveGround.ElevationAttribute)
            {
                Sensitivity = step.Get(LocateTrees.Sensitivity),
                SortsByPlace = true,
            };
            return AutomaticTrees.Segment(step, found, points);
        }

        TopWindow window = LocateTrees.WindowOf(step, heights, lowestHeight);
        var tops = new WindowTops(heights, window, HeightsAboveGround.ElevationAttribute) { SortsByPlace = true };
        var rules = new GrowthRules(
            window.LowestHeight,
            SegmentTreesDalponte2016.ShareOfTop.Default!.Value,
            SegmentTreesDalponte2016.ShareOfMean.Default!.Value,
            (int)Math.Max(2, Math.Round(CrownRadiusMetres / step.UnitLength(Unit.Length) / canopy.Grid.CellSize)));
        var ids = new TreeIds(tops.Schema.Number(TreeTops.IdField), AreIntegers: true);
        return RegionGrowing.Segment(canopy, new StoredFeatures(tops, TreeTops.IdField), ids, rules);
    }
}
