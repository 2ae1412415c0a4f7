using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Stands.Tables;

/// <summary>Stands, held whole: those of a user's layer, or those that are drawn between two passes.</summary>
internal sealed class StandLayer : FeatureStage
{
    /// <summary>It numbers the stands from 1, if they have no field that names them.</summary>
    public static readonly Field NumberField = new("stand", FieldType.Integer);

    private static readonly string[] UsualNames =
        ["stand", "stand_id", "standID", "stand_name", "stand_no", "compartment", "name", "id"];

    private readonly Lazy<(Stand[] All, BoxIndex<Stand> Index)> stands;

    /// <param name="source">The stored raster that <paramref name="rows"/> reads, if any.</param>
    public StandLayer(
        FeatureSchema schema,
        int nameColumn,
        Func<IEnumerable<(Shape Shape, object?[] Values)>> rows,
        StageInput? source = null)
        : base(schema)
    {
        NameColumn = nameColumn;
        stands = new(() =>
        {
            Stand[] all = [.. rows().Select((row, index) => new Stand(index, row.Shape, row.Values))];
            return (all, new BoxIndex<Stand>(all, stand => stand.Bounds));
        });
        if (source is not null)
        {
            Reads(source);
        }
    }

    /// <summary>The field by which people know a stand.</summary>
    public int NameColumn { get; }

    public IReadOnlyList<Stand> All => stands.Value.All;

    /// <param name="nameField">It chooses <see cref="NameColumn"/>, if the algorithm has such a parameter.</param>
    public static StandLayer Open(Step step, InputParameter parameter, TextParameter? nameField = null)
    {
        if (step.Features(parameter) is StandLayer drawn)
        {
            return drawn;
        }

        var table = new FieldTable(step.Layer(parameter));
        Shape[] shapes = [.. table.Rows.Select(row => row.Shape)];
        if (!shapes.SelectMany(Shapes.PolygonsOf).Any())
        {
            throw new JobException($"{table.Source} holds no polygon; choose or select some as {parameter.Name}.");
        }

        step.RequireOverlap(table.Source, Box.Around(shapes.Select(shape => shape.EnvelopeInternal.ToBox())));
        int name = nameField is not null && step.Has(nameField)
            ? table.ColumnOf(nameField, step.Get(nameField))
            : UsualNames.Select(table.IndexOf).FirstOrDefault(column => column >= 0, -1);
        return name >= 0
            ? new StandLayer(new(Shapes.KindOf(shapes), table.Fields), name, () => table.Rows)
            : new StandLayer(
                new(Shapes.KindOf(shapes), [.. table.Fields, NumberField]),
                table.Fields.Count,
                () => table.Rows.Select((row, index) => (row.Shape, (object?[])[.. row.Values, index + 1L])));
    }

    public List<Stand> Near(Box box) => stands.Value.Index.Query(box);

    /// <summary>Of stands that overlap, it is the first.</summary>
    public Stand? At(Point2 place) => Near(Box.Around(place)).Find(stand => stand.Contains(place));

    /// <summary>Returns the features with one more field, the name of the stand that holds their anchor.</summary>
    public FeatureStage AddNameTo(FeatureStage features) => new MappedFeatures(
        features,
        new(features.Schema.Geometry, [.. features.Schema.Fields, Schema.Fields[NameColumn] with { Name = "stand" }]),
        feature => feature with { Values = [.. feature.Values, At(feature.Anchor)?.Values[NameColumn]] },
        consulted: this);

    public override void Prepare(IStageContext context) => _ = All;

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region) => Near(region)
        .Select(stand => new Feature(stand.InnerPoint, new SortKey(stand.Index), stand.Shape.ToWkb(), stand.Values));
}
