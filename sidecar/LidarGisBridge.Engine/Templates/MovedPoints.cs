using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Templates;

/// <summary>Gives points other coordinates as they are written. Its boxes and system are still the source's.</summary>
internal abstract class MovedPoints : PointwiseStage
{
    private readonly PointFields moved;
    private Lattice? target;

    /// <param name="points">They must stream, as those from <c>Step.Store</c> do.</param>
    protected MovedPoints(PointStage points, PointFields moved)
        : base(points, PointFields.XYZ) => Sets(this.moved = moved);

    public override bool IsFinal => true;

    public override Lattice Lattice => target ?? base.Lattice;

    public override void Prepare(IStageContext context) => target = ChooseLattice(base.Lattice);

    /// <summary>The engine calls this once the collectors that the stage awaits have run.</summary>
    protected abstract Lattice ChooseLattice(Lattice former);

    protected abstract void Move(Span<double> x, Span<double> y, Span<double> z);

    protected override LasHeader Amend(LasHeader header) =>
        header with { X = Lattice.X, Y = Lattice.Y, Z = moved.HasFlag(PointFields.Z) ? Lattice.Z : header.Z };

    protected sealed override PointSet Apply(Chunk chunk, PointSet points)
    {
        using PooledArray<double> x = points.Read("X"), y = points.Read("Y"), z = points.Read("Z");
        Move(x.Span, y.Span, z.Span);
        PointSet result = points.View(Lattice);
        foreach ((PointFields field, PooledArray<double> values) in PointColumns.Each(moved).Zip([x, y, z]))
        {
            result.Columns.Detach(field);
            if (!Lattice.AxisOf(field).TryStore(values.Span, result.Columns.Column<int>(field)))
            {
                throw new JobException(
                    $"The new {field} does not fit in 32 bits at a scale of {Lattice.AxisOf(field).Scale}; choose a "
                    + "coarser scale.");
            }
        }

        return result;
    }
}
