using LidarGisBridge.Algorithms.Trees.Stages;
using static LidarGisBridge.Algorithms.Trees.CanopySegmentation;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SegmentTreesDalponte2016 : Algorithm
{
    public static readonly NumberParameter ShareOfTop = new(
        "th_seed", "Share of the top's height", NumberRange.Fraction)
    {
        Help = "A crown's cell must be higher than this share of its top's cell. Lower it for wider crowns.",
        Default = 0.45,
        IsAdvanced = true,
    };

    public static readonly NumberParameter ShareOfMean = new("th_cr", "Share of the mean height", NumberRange.Fraction)
    {
        Help = "A crown's cell must be higher than this share of the crown's mean height.",
        Default = 0.55,
        IsAdvanced = true,
    };

    private static readonly NumberParameter Extent = new("max_cr", "Largest crown radius", NumberRange.Whole(1, 500))
    {
        Help = "A crown's cells are fewer than this many rows and columns from its top.",
        Default = 10,
        Unit = Unit.Cells,
    };

    public override Declaration Declaration { get; } = new(
        "segment_trees_dalponte2016", "Crowns by region growing (Dalponte 2016)", Groups.Trees)
    {
        Help = $"""
            Grows a crown around each tree top on a canopy height model (Dalponte and Coomes 2016). All crowns grow
            together, cell by cell, for as long as the canopy is high enough and no more than 5 % above the top.

            {OutputsHelp}
            """,
        Example = "--input heights --chm canopy.tif --treetops tops.gpkg --output trees",
        Tags = ["segmentation", "crown", "delineation", "ITS", "segment_trees"],
        Reads = Reads.OptionalPoints,
        Parameters = [CanopyModel, Tops, LowestHeight, Extent, ShareOfTop, ShareOfMean, IdField, .. Outputs],
    };

    public override void Build(Step step)
    {
        RasterStage canopy = step.StoredRaster(CanopyModel);
        FeatureStage tops = step.Features(Tops);
        var rules = new GrowthRules(
            step.Get(LowestHeight), step.Get(ShareOfTop), step.Get(ShareOfMean), (int)step.Get(Extent));
        Write(step, RegionGrowing.Segment(canopy, tops, TreeIds.In(tops, step.Get(IdField)), rules));
    }
}
