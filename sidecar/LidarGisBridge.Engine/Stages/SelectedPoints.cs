using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Stages;

/// <summary>The points of another stage that meet a condition.</summary>
internal sealed class SelectedPoints(PointStage source, PointFilter condition)
    : PointwiseStage(source, condition.Formula.Columns)
{
    public override Box Bounds => base.Bounds.Intersect(condition.Region);

    public override Needs Needs => base.Needs with { BytesPerPoint = 16 };

    public override bool IsLikeOrigin(PointFields fields) => false;

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        using var positions = new PooledArray<int>(points.Count);
        return points.Select(positions.Span[..condition.Formula.Select(points, positions.Span)], chunk.ColumnsOf(this));
    }
}
