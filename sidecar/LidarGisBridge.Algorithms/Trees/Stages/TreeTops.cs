using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>What is asked of tree tops, whichever method finds them.</summary>
/// <param name="Carried">The attributes of a top's point that become fields.</param>
internal sealed record TopRequest(double LowestHeight, params string[] Carried)
{
    /// <summary>From north to south, then west to east, instead of in input order.</summary>
    public bool SortsByPlace { get; init; }

    /// <summary>Whether the user's Z may be elevations by mistake.</summary>
    public bool SuspectsElevations { get; init; }
}

/// <summary>
/// The points of a cloud that a method takes for tree tops. The features have an unset id, the height, any attributes
/// carried along, and then the method's own fields.
/// </summary>
internal abstract class TreeTops(PointStage points, TopRequest request, params Field[] own)
    : FeatureStage(new FeatureSchema(
        GeometryKind.PointZ,
        [IdField, HeightField, .. request.Carried.Select(name => new Field(name, FieldType.Real)), .. own]))
{
    public static readonly Field IdField = new("treeID", FieldType.Integer);
    public static readonly Field HeightField = new("Z", FieldType.Real);

    private const double TallestTreeMetres = 120;
    private const string TopCount = "tops";
    private const string GiantCount = "giants";

    private readonly double tallestTree =
        request.SuspectsElevations ? TallestTreeMetres / points.Crs.VerticalUnitLength : double.PositiveInfinity;

    public PointStage Points => points;

    public double LowestHeight => request.LowestHeight;

    /// <summary>What <see cref="Describe"/> needs of the points.</summary>
    protected ColumnSet Columns => PointFields.XY | PointFields.Id | PointFormula.ColumnsFor(points.HeightAttribute)
        | PointFormula.ColumnsFor(request.Carried);

    /// <summary>Returns tops as users get them, with only the id and the height.</summary>
    /// <param name="idOf">It gives a real number in place of the id.</param>
    /// <param name="consulted">A stage that <paramref name="idOf"/> asks.</param>
    public static MappedFeatures Plain(FeatureStage tops, Func<Feature, double>? idOf = null, Stage? consulted = null)
    {
        (NumberField id, NumberField height) = (tops.Schema.Number(IdField), tops.Schema.Number(HeightField));
        Field idField = idOf is null ? IdField : new(IdField.Name, FieldType.Real);
        return new MappedFeatures(
            tops,
            new FeatureSchema(GeometryKind.PointZ, idField, HeightField),
            top => top with { Values = [idOf is null ? id.ValueIn(top) : idOf(top), height.ValueIn(top)] },
            consulted);
    }

    public sealed override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        List<Feature> tops = Find(chunk, region);
        List<Feature> owned = tops.FindAll(top => chunk.OwnsInArea(top.Anchor));
        NumberField height = Schema.Number(HeightField);
        chunk.Count(this, TopCount, owned.Count);
        chunk.Count(this, GiantCount, owned.Count(top => height.Of(top) > tallestTree));
        return tops;
    }

    public override void Conclude(Counters counters)
    {
        if (2 * counters[GiantCount] > counters[TopCount])
        {
            counters.Warn(DataWarnings.Elevations);
        }
    }

    /// <summary>Returns at least the tops in the region.</summary>
    protected abstract List<Feature> Find(Chunk chunk, Box region);

    protected Feature Describe(PointSet set, int point, params object[] ownValues)
    {
        Point2 position = set.PositionOf(point);
        double height = set.ValueOf(points.HeightAttribute, point);
        SortKey order = request.SortsByPlace
            ? new(-(long)set.Columns.Y[point], set.Columns.X[point])
            : new(set.Columns.Id[point]);
        object?[] values =
            [null, height, .. request.Carried.Select(name => (object)set.ValueOf(name, point)), .. ownValues];
        return new Feature(position, order, Shapes.PointWkb(position, height), values);
    }
}
