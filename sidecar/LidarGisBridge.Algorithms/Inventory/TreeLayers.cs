using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>The inventory's two layers of trees, which have the same fields.</summary>
internal sealed class TreeLayers
{
    public static readonly Field HeightField = new("height", FieldType.Real);
    public static readonly Field GroundField = new("ground_elevation", FieldType.Real);

    private static readonly Field[] Fields =
        [TreeTops.IdField, HeightField, GroundField, Crowns.AreaField, Crowns.DiameterField];

    private readonly NumberField id;
    private readonly NumberField height;
    private readonly NumberField elevation;
    private readonly NumberField area;
    private readonly NumberField diameter;

    public TreeLayers(Crowns crowns)
    {
        FeatureSchema schema = crowns.Schema;
        id = schema.Number(TreeTops.IdField);
        height = schema.Number(TreeTops.HeightField);
        elevation = schema.Number(HeightsAboveGround.ElevationAttribute);
        area = schema.Number(Crowns.AreaField);
        diameter = schema.Number(Crowns.DiameterField);
        Outlines = new MappedFeatures(crowns, new(GeometryKind.MultiPolygon, Fields), AsOutline);
        Apexes = new MappedFeatures(crowns, new(GeometryKind.PointZ, Fields), AsApex);
    }

    public FeatureStage Outlines { get; }

    public FeatureStage Apexes { get; }

    private Feature? AsOutline(Feature crown) => crown.Wkb.Length == 0 ? null : crown with { Values = ValuesOf(crown) };

    private Feature AsApex(Feature crown) =>
        crown with { Wkb = Shapes.PointWkb(crown.Anchor, elevation.Of(crown)), Values = ValuesOf(crown) };

    private object?[] ValuesOf(Feature crown) =>
    [
        id.ValueIn(crown), Math.Round(height.Of(crown), 6), Math.Round(elevation.Of(crown) - height.Of(crown), 6),
        area.ValueIn(crown), diameter.ValueIn(crown),
    ];
}
