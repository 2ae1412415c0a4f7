using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Stages;

/// <summary>A cloud: the survey's points, or those of another stage with some left out or some columns set.</summary>
internal abstract class PointStage(PointStage? source) : Stage
{
    private readonly List<ExtraAttribute> added = [];

    /// <summary>The stage whose points it passes on. Columns that it does not write are asked of that one.</summary>
    public PointStage? Source => source;

    public virtual Survey Survey => source!.Survey;

    public virtual Lattice Lattice => source!.Lattice;

    /// <summary>The box that holds all its points.</summary>
    public virtual Box Bounds => source!.Bounds;

    /// <summary>The mean distance between points, roughly.</summary>
    public virtual double Spacing => source?.Spacing ?? Survey.Spacing;

    /// <summary>The points of the files that these are some of; null for points that a stage has made.</summary>
    public virtual CatalogPoints? Origin => source?.Origin;

    /// <summary>
    /// Whether these are all points of the survey as they are stored, so that the headers describe them.
    /// </summary>
    public virtual bool IsWholeSurvey => false;

    /// <summary>The attribute that holds a point's height most exactly.</summary>
    public virtual string HeightAttribute => "Z";

    public override DataCrs Crs => source?.Crs ?? base.Crs;

    /// <summary>Whether each point's result depends on that point alone, here and in every stage before.</summary>
    public virtual bool IsStreamable => false;

    /// <summary>
    /// Whether it can only be written: its points are no longer where, or what, later stages would expect.
    /// </summary>
    public virtual bool IsFinal => false;

    /// <summary>Whether its coordinates are those of a place on earth.</summary>
    public virtual bool IsGeoreferenced => true;

    /// <summary>The columns that it sets.</summary>
    public ColumnSet Writes { get; private set; } = ColumnSet.None;

    /// <summary>The columns that differ from the files.</summary>
    public ColumnSet Changes => source is null ? Writes : source.Changes | Writes;

    /// <summary>What a map of its points should show: the attribute that was set last, if any was.</summary>
    public string? Subject => Writes switch
    {
        { Fields: PointFields.Z } => "Z",
        { Attributes: [var first, ..] } => first,
        { Fields: PointFields.Classification } => "Classification",
        { Fields: PointFields.Intensity } => "Intensity",
        { Fields: PointFields.Color } => "R",
        _ => source?.Subject,
    };

    /// <summary>The header of one file with all its points.</summary>
    public LasHeader Header => field ??= HeaderFor(Survey.Header);

    /// <summary>The names of the attributes that an expression may use.</summary>
    public virtual IReadOnlyCollection<string> AttributeNames =>
    [
        .. StandardAttribute.All.Where(attribute => Header.Layout.Fields.HasFlag(attribute.Field))
            .Select(attribute => attribute.Name),
        .. ExtraAttributes.Of(Header).Items.Where(attribute => attribute.IsNumber).Select(attribute => attribute.Name),
    ];

    /// <summary>
    /// Returns at least the points in <paramref name="region"/>, with the columns of <see cref="Chunk.ColumnsOf"/>.
    /// </summary>
    public abstract PointSet Compute(Chunk chunk, Box region);

    /// <summary>The header that a file has once its points have come through all stages up to this one.</summary>
    public LasHeader HeaderFor(LasHeader file) => Amend(source?.HeaderFor(file) ?? file);

    /// <summary>Lists boxes that hold all its points in a region, without the voids between distant files.</summary>
    public virtual IEnumerable<Box> DataBoxesIn(Box region) =>
        source?.DataBoxesIn(region)
        ?? Survey.FilesIn(region).SelectMany(file => file.Parts).Select(part => part.Box).Where(region.Intersects);

    /// <summary>Returns false when none of its points can come from a file or block in this box.</summary>
    public virtual bool MayHold(Box box) => Bounds.Intersects(box) && (source?.MayHold(box) ?? true);

    /// <summary>Whether a sample of <see cref="Origin"/> shows what these fields of its points are like.</summary>
    public virtual bool IsLikeOrigin(PointFields fields) =>
        (Writes.Fields & fields) == 0 && (source?.IsLikeOrigin(fields) ?? true);

    /// <summary>The columns that it does not set are asked of its source.</summary>
    public sealed override Demand DemandOn(StageInput input, Demand own)
    {
        Demand demand = base.DemandOn(input, own);
        return input.Stage == source ? demand with { Columns = demand.Columns | own.Columns.Except(Writes) } : demand;
    }

    public virtual PointStage Where(PointFilter condition) => new SelectedPoints(this, condition);

    /// <summary>Returns points with the same convex hull as these, which may be far fewer.</summary>
    public virtual PointStage Outline() => this;

    /// <summary>Its own change to a header: by default the attributes that it adds.</summary>
    protected virtual LasHeader Amend(LasHeader header) => added.Count == 0
        ? header
        : added.Aggregate(ExtraAttributes.Of(header), (all, next) => all.With(next)).ApplyTo(header);

    protected void Sets(ColumnSet columns) => Writes |= columns;

    /// <summary>It sets a new extra attribute, which replaces one of the same name.</summary>
    protected void Adds(ExtraAttribute attribute)
    {
        added.Add(attribute);
        Sets(new ColumnSet(PointFields.None, attribute.Name));
    }
}
