using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using static LidarGisBridge.Algorithms.Trees.CanopySegmentation;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SegmentTreesSilva2016 : Algorithm
{
    private static readonly NumberParameter Width = new(
        "max_cr_factor", "Largest radius over height", NumberRange.Positive)
    {
        Help = "No cell of a crown is further from its top than this share of the tree's height.",
        Default = 0.6,
    };

    private static readonly NumberParameter Exclusion = new(
        "exclusion", "Lowest share of the height", new NumberRange(0, 1, ExcludesMinimum: true))
    {
        Help = "No cell of a crown is lower than this share of the tree's height.",
        Default = 0.3,
    };

    public override Declaration Declaration { get; } = new(
        "segment_trees_silva2016", "Crowns by nearest top (Silva 2016)", Groups.Trees)
    {
        Help = $"""
            Gives each cell of a canopy height model to the nearest tree top, and trims the crowns by height (Silva et
            al. 2016). A tree's height is that of the highest cell that goes to it. A crown need not be connected.

            {OutputsHelp}
            """,
        Example = "--input heights --chm canopy.tif --treetops tops.gpkg --output trees",
        Tags = ["segmentation", "crown", "Voronoi", "ITS", "segment_trees"],
        Reads = Reads.OptionalPoints,
        Parameters = [CanopyModel, Tops, Width, Exclusion, IdField, .. Outputs],
    };

    public override void Build(Step step)
    {
        if (step.Get(Exclusion) == 1)
        {
            throw Exclusion.Refuse("1", "below 1");
        }

        RasterStage canopy = step.StoredRaster(CanopyModel);
        FeatureStage given = step.Features(Tops);
        TreeIds ids = TreeIds.In(given, step.Get(IdField));
        var tops = new VoronoiTops(
            canopy, given.IsStored ? given : new StoredFeatures(given), ids);
        double width = step.Get(Width);
        var labels = new Labels(canopy, tops, width, step.Get(Exclusion), ids.CellType);
        Write(step, new Segmentation(step.Store(labels), canopy, tops, ids with { Field = VoronoiTops.Id }, top =>
            (int)(Math.Max(0, width * VoronoiTops.Height.Of(top)) / canopy.Grid.CellSize) + 2));
    }

    private sealed class Labels : RasterStage
    {
        private readonly RasterStage canopy;
        private readonly VoronoiTops tops;
        private readonly double width;
        private readonly double exclusion;

        public Labels(RasterStage canopy, VoronoiTops tops, double width, double exclusion, CellType type)
            : base(canopy.Layout, "treeID")
        {
            (this.canopy, this.tops, this.width, this.exclusion, Type) = (canopy, tops, width, exclusion, type);
            Reads(canopy);
            Reads(tops);
        }

        public override CellType Type { get; }

        public override Raster Compute(Chunk chunk, CellWindow window)
        {
            Raster heights = chunk.Read(canopy, window);
            var labels = new Raster(window);
            VoronoiTops.Assign(
                heights, Grid, region => chunk.Read(tops, region), Grid.BoxOf(Extent), (cell, top, distance) =>
            {
                double height = VoronoiTops.Height.Of(top);
                bool stays = heights.Cells[cell] >= exclusion * height && distance <= width * height;
                labels.Cells[cell] = stays ? VoronoiTops.Id.Of(top) : double.NaN;
            });
            return labels;
        }
    }
}
