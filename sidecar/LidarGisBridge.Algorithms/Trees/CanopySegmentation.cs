using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Trees;

/// <summary>The parameters and outputs of the algorithms that label the cells of a canopy model.</summary>
internal static class CanopySegmentation
{
    public const string OutputsHelp =
        "Give any of the three outputs. Only the points need an input, and each takes the id of its cell. A crown's "
        + "height is that of its highest cell.";

    public static readonly InputParameter CanopyModel = new("chm", "Canopy height model", ParameterKind.Raster)
    {
        Help = "A raster of heights above ground. Its empty cells belong to no tree.",
        HoldsHeights = true,
        IsRequired = true,
    };

    public static readonly InputParameter Tops = new("treetops", "Tree tops", ParameterKind.PointLayer)
    {
        Help = "A point layer, as from locate_trees. Only positions and ids are used.",
        IsRequired = true,
    };

    public static readonly TextParameter IdField = new("id_field", "Id field", ParameterKind.Field)
    {
        Help = "The numeric field of treetops that labels each tree. No two tops may share a value.",
        Default = "treeID",
        IsAdvanced = true,
        Layer = Tops,
    };

    public static readonly TextParameter Attribute = new("attribute", "Attribute")
    {
        Help = "The attribute of the points that gets the id.",
        Default = "treeID",
        IsAdvanced = true,
    };

    public static readonly NumberParameter LowestHeight = new("th_tree", "Lowest crown height", NumberRange.Any)
    {
        Help = "Lower cells belong to no crown.",
        Default = 2,
        Unit = Unit.Height,
    };

    private static readonly OutputParameter PointsOutput = SharedParameters.PointsOutput(
        "Points with tree ids", isRequired: false);

    private static readonly OutputParameter LabelsOutput = new(
        "output_labels", "Raster of tree ids", ParameterKind.RasterOutput)
    {
        Help = "The id of each cell's tree, on the grid of the canopy model.",
        Style = "labels",
    };

    private static readonly OutputParameter CrownsOutput = new("output_crowns", "Crowns", ParameterKind.LayerOutput)
    {
        Help = "The outline of each crown, with treeID, height, crown_area and crown_diameter (of a circle of that "
            + "area).",
        Style = "crowns",
    };

    public static Parameter[] Outputs => [Attribute, Uniqueness.Parameter, PointsOutput, LabelsOutput, CrownsOutput];

    /// <summary>Returns what renames the trees, if the user asked for that.</summary>
    public static Uniqueness? Write(Step step, Segmentation trees)
    {
        Uniqueness? unique = null;
        if (step.HasPoints || step.Has(PointsOutput) || Uniqueness.IsAsked(step))
        {
            string name = AttributeNames.CheckNew(Attribute, step.Get(Attribute));
            PointStage labelled = trees.Label(step.Points, trees.Ids.AttributeNamed(name));
            unique = Uniqueness.Of(step, labelled, name);
            step.Outputs.Write(PointsOutput, unique?.Apply(step, labelled, name) ?? labelled);
        }

        step.Outputs.Write(LabelsOutput, unique?.Apply(trees.Labels) ?? trees.Labels);
        step.Outputs.Write(CrownsOutput, CrownsOf(trees, unique));
        return unique;
    }

    private static MappedFeatures CrownsOf(Segmentation trees, Uniqueness? unique)
    {
        var crowns = new Crowns(trees);
        Field[] fields = Crowns.FieldsOf(unique is null ? trees.Ids.FieldType : FieldType.Real);
        NumberField id = crowns.Schema.Number(fields[0]);
        NumberField[] sizes = [.. fields.Skip(1).Select(crowns.Schema.Number)];
        object?[] ValuesOf(Feature crown) =>
            [unique?.IdOf(id.Of(crown)) ?? id.ValueIn(crown), .. sizes.Select(size => size.ValueIn(crown))];
        return new MappedFeatures(
            crowns,
            new FeatureSchema(GeometryKind.MultiPolygon, fields),
            crown => crown.Wkb.Length == 0 ? null : crown with { Values = ValuesOf(crown) },
            unique);
    }
}
