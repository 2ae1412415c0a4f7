using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Templates;

/// <summary>A stage that sets columns of points from the points around them, within a fixed reach.</summary>
internal abstract class BufferedStage : PointStage
{
    private readonly double reach;

    protected BufferedStage(PointStage source, double reach, ColumnSet reads)
        : base(source)
    {
        this.reach = reach;
        Reads(source, reach, reads);
    }

    public sealed override PointSet Compute(Chunk chunk, Box region)
    {
        PointSet around = chunk.Read(Source!, region.Expand(reach));

        // Results in the buffer are not final, so later stages must not see those points.
        using var buffer = new PooledArray<int>(around.Count);
        ReadOnlySpan<int> places = buffer.Span[..around.FindIn(region.Expand(Lattice.X.Scale / 2), buffer.Span)];
        PointSet result = around.Select(places);
        result.Region = region;
        if (result.Count > 0)
        {
            Set(chunk, around, places, result);
        }
        else
        {
            Writes.Attributes.ToList().ForEach(name => result.AddAttribute(name));
        }

        return result;
    }

    /// <param name="around">The points of the result and their buffer.</param>
    /// <param name="places">Where each point of the result is among those.</param>
    /// <param name="result">A copy, which is the stage's to change. It is not empty.</param>
    protected abstract void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result);
}
