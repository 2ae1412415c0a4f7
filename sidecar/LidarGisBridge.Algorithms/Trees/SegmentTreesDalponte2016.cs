using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SegmentTreesDalponte2016 : Algorithm
{
    public static readonly NumberParameter ShareOfTop = new("th_seed", "Share of the top's height", NumberRange.Share)
    {
        Help = "A crown's cell must be higher than this share of its top's cell. Lower it for wider crowns.",
        Default = 0.45,
        IsAdvanced = true,
    };

    public static readonly NumberParameter ShareOfMean = new("th_cr", "Share of the mean height", NumberRange.Share)
    {
        Help = "A crown's cell must be higher than this share of the crown's mean height.",
        Default = 0.55,
        IsAdvanced = true,
    };

    private static readonly InputParameter Canopy = new("chm", "Canopy height model", ParameterKind.Raster)
    {
        Help = "A raster of heights above ground. Its empty cells belong to no tree.",
        IsRequired = true,
    };

    private static readonly InputParameter Tops = new("treetops", "Tree tops", ParameterKind.PointLayer)
    {
        Help = "A point layer, as from locate_trees. Only positions and ids are used.",
        IsRequired = true,
    };

    private static readonly TextParameter IdField = new("id_field", "Id field", ParameterKind.Field)
    {
        Help = "The numeric field of treetops that labels each tree. No two tops may share a value.",
        Default = "treeID",
        Layer = Tops,
        IsAdvanced = true,
    };

    private static readonly TextParameter Attribute = new("attribute", "Attribute")
    {
        Help = "The attribute of the points that gets the id.",
        Default = "treeID",
        IsAdvanced = true,
    };

    private static readonly NumberParameter LowestHeight = new("th_tree", "Lowest crown height", NumberRange.Any)
    {
        Help = "A crown's cell must be higher than this.",
        Default = 2,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter Extent = new("max_cr", "Largest crown radius", NumberRange.Whole(1, 500))
    {
        Help = "A crown's cells are fewer than this many rows and columns from its top.",
        Default = 10,
        Unit = Unit.Cells,
    };

    private static readonly OutputParameter PointsOutput =
        SharedParameters.PointsOutput("Points with tree ids", isRequired: false);

    private static readonly OutputParameter LabelsOutput =
        new("output_labels", "Raster of tree ids", ParameterKind.RasterOutput)
        {
            Help = "The id of each cell's tree, on the grid of chm.",
        };

    private static readonly OutputParameter CrownsOutput = new("output_crowns", "Crowns", ParameterKind.LayerOutput)
    {
        Help = "The outline of each tree's cells, with treeID, height (of its highest cell), crown_area and "
            + "crown_diameter (of a circle of that area).",
        Style = "crowns",
    };

    public override Declaration Declaration { get; } =
        new("segment_trees_dalponte2016", "Crowns by region growing (Dalponte 2016)", Groups.Trees)
        {
            Help = """
                Grows a crown around each tree top on a canopy height model (Dalponte and Coomes 2016). All crowns grow
                together, cell by cell, for as long as the canopy is high enough and no more than 5 % above the top.

                Give any of the three outputs. Only the points need an input, and each takes the id of its cell.
                """,
            Example = "--chm canopy.tif --treetops tops.gpkg --output-crowns crowns.gpkg",
            Tags = ["segmentation", "crown", "delineation", "ITS", "segment_trees"],
            Reads = Reads.OptionalPoints,
            Parameters =
            [
                Canopy, Tops, LowestHeight, Extent, ShareOfTop, ShareOfMean, IdField, Attribute, PointsOutput,
                LabelsOutput,
                CrownsOutput,
            ],
        };

    public override void Build(Step step)
    {
        // The wide buffer is cheap in stored cells, and dear in the points that they are made from.
        RasterStage canopy = step.Raster(Canopy);
        canopy = canopy is FileRaster ? canopy : step.Store(canopy);
        FeatureStage tops = step.Features(Tops);
        var rules =
            new GrowthRules(step.Get(LowestHeight), step.Get(ShareOfTop), step.Get(ShareOfMean), (int)step.Get(Extent));
        Segmentation trees = RegionGrowing.Segment(canopy, tops, TreeIds.In(tops, step.Get(IdField)), rules);

        if (step.HasPoints || step.Has(PointsOutput))
        {
            string name = AttributeNames.CheckNew(Attribute, step.Get(Attribute));
            step.Outputs.Write(
                PointsOutput, new LabelledPoints(step.Points, trees.Labels, trees.Ids.AttributeNamed(name)));
        }

        step.Outputs.Write(LabelsOutput, trees.Labels);
        step.Outputs.Write(CrownsOutput, new MappedFeatures(
            new Crowns(trees),
            new FeatureSchema(GeometryKind.MultiPolygon, Crowns.FieldsOf(trees)),
            crown => crown.Wkb.Length == 0 ? null : crown with { Values = crown.Values[..Crowns.OwnFieldCount] }));
    }
}
