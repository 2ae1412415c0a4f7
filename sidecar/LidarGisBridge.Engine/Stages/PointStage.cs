using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Execution;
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

    /// <summary>No point lies outside.</summary>
    public virtual Box Bounds => source!.Bounds;

    /// <summary>The mean distance between points, roughly.</summary>
    public virtual double Spacing => source?.Spacing ?? Survey.Spacing;

    /// <summary>The first stage that its points come through.</summary>
    public PointStage Root => source?.Root ?? this;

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

    /// <summary>The header of one file with all its points.</summary>
    public LasHeader Header => field ??= HeaderFor(Survey.Header);

    /// <summary>What an expression may name.</summary>
    public virtual IReadOnlyCollection<string> AttributeNames =>
    [
        .. StandardAttribute.All.Where(attribute => Header.Layout.Fields.HasFlag(attribute.Field))
            .Select(attribute => attribute.Name),
        .. ExtraAttributes.Of(Header).Items.Where(attribute => attribute.IsNumber).Select(attribute => attribute.Name),
    ];

    /// <summary>
    /// At least the points in <paramref name="region"/>, with the columns of <see cref="Chunk.ColumnsOf"/>.
    /// </summary>
    public abstract PointSet Compute(Chunk chunk, Box region);

    /// <summary>The header that a file has once its points have come through all stages up to this one.</summary>
    public LasHeader HeaderFor(LasHeader file) => Amend(source?.HeaderFor(file) ?? file);

    /// <summary>Boxes that hold all its points in a region, without the voids between distant files.</summary>
    public virtual IEnumerable<Box> PatchesIn(Box region) =>
        source?.PatchesIn(region) ?? Survey.FilesIn(region).Select(file => file.Box);

    /// <summary>False when none of its points can come from a file or block in this box.</summary>
    public virtual bool MayHold(Box box) => Bounds.Intersects(box) && (source?.MayHold(box) ?? true);

    public virtual PointStage Where(PointFilter condition) => new SelectedPoints(this, condition);

    /// <summary>Points with the same convex hull as these, which may be far fewer.</summary>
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

/// <summary>A stage that needs no neighbours, so that it can run on blocks as they are decoded.</summary>
internal abstract class PointwiseStage : PointStage
{
    protected PointwiseStage(PointStage source, ColumnSet reads)
        : base(source)
    {
        Reads(source, 0, reads);
    }

    public sealed override bool IsStreamable => Source!.IsStreamable;

    public sealed override PointSet Compute(Chunk chunk, Box region) => Apply(chunk, chunk.Read(Source!, region));

    /// <summary>Returns a new set, which may share columns with <paramref name="points"/>.</summary>
    protected abstract PointSet Apply(Chunk chunk, PointSet points);
}

internal sealed class SelectedPoints(PointStage source, PointFilter condition)
    : PointwiseStage(source, condition.Formula.Columns)
{
    public override Box Bounds => base.Bounds.Intersect(condition.Region);

    public override int BytesPerPoint => 16;

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        using var positions = new PooledArray<int>(points.Count);
        return points.Select(positions.Span[..condition.Formula.Select(points, positions.Span)], chunk.ColumnsOf(this));
    }
}

/// <summary>
/// Changes only how points are stored. The writer converts them, so later stages see them as they were.
/// </summary>
internal sealed class HeaderEdit(PointStage source, Func<LasHeader, LasHeader> amend)
    : PointwiseStage(source, ColumnSet.None)
{
    /// <summary>Whether that conversion changes values, so that no step may follow.</summary>
    public bool IsLossy { get; init; }

    public override bool IsFinal => IsLossy;

    protected override LasHeader Amend(LasHeader header) => amend(header);

    protected override PointSet Apply(Chunk chunk, PointSet points) => points.Share();
}
