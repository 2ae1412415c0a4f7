using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Templates;

/// <summary>A stage that keeps some points, depending on the points around them within a fixed reach.</summary>
internal abstract class Thinning : PointStage
{
    private readonly double reach;

    protected Thinning(PointStage source, double reach, ColumnSet reads)
        : base(source)
    {
        this.reach = reach;
        Reads(source, reach, reads);
    }

    public override Needs Needs => base.Needs with { BytesPerPoint = 48 };

    public sealed override PointSet Compute(Chunk chunk, Box region)
    {
        using PointSet around = chunk.Read(Source!, region.Expand(reach)).View();
        using var isKept = new PooledArray<bool>(around.Count);
        isKept.Span.Clear();
        Choose(around, isKept.Span);

        // Choices in the buffer are not final, so later stages must not see those points.
        using var buffer = new PooledArray<int>(around.Count);
        Span<int> places = buffer.Span[..around.FindIn(region.Expand(Lattice.X.Scale / 2), buffer.Span)];
        PointSet result = around.Select(places[..Rows.Keep(places, isKept.Span)]);
        result.Region = region;
        return result;
    }

    /// <param name="around">The stage may change those of its columns that it has detached.</param>
    protected abstract void Choose(PointSet around, Span<bool> isKept);
}
