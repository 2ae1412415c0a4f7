using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Stages;

/// <summary>A stage that needs no neighbours, so that it can run on blocks as they are decoded.</summary>
internal abstract class PointwiseStage : PointStage
{
    protected PointwiseStage(PointStage source, ColumnSet reads)
        : base(source)
    {
        Reads(source, 0, reads);
    }

    public sealed override bool IsStreamable => Source!.IsStreamable;

    private bool HasComputedInput => Needs.Inputs.Any(input => input.Stage != Source && !input.Stage.IsStored);

    public sealed override PointSet Compute(Chunk chunk, Box region) =>
        Apply(chunk, HasComputedInput ? chunk.ReadWithin(Source!, region) : chunk.Read(Source!, region));

    /// <summary>Returns a new set, which may share columns with <paramref name="points"/>.</summary>
    protected abstract PointSet Apply(Chunk chunk, PointSet points);
}
