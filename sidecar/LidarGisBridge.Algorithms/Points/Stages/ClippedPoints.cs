using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>The points that lie in any of some regions.</summary>
internal sealed class ClippedPoints(PointStage points, Regions regions) : PointwiseStage(points, PointFields.XY)
{
    public override Box Bounds => base.Bounds.Intersect(regions.Bounds.Expand(Lattice.X.Scale));

    public override bool MayHold(Box box) => base.MayHold(box) && regions.Wants(box);

    public override void Conclude(Counters counters)
    {
        string[] empty =
        [
            .. Enumerable.Range(0, regions.Rows.Count).Where(number => counters[$"{number}"] == 0)
                .Select(number => $"{number + 1}"),
        ];
        if (empty.Length > 0 && regions.Rows.Count > 1)
        {
            counters.Warn($"{empty.Length:N0} regions hold no points: the features {Spelling.List(empty)}.");
        }
    }

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        using var isInside = new PooledArray<bool>(points.Count);
        isInside.Span.Clear();
        var filled = new HashSet<int>();
        regions.Find(points, (position, number) =>
        {
            isInside.Span[position] = true;
            filled.Add(number);
        });
        foreach (int number in filled)
        {
            chunk.Count(this, $"{number}", 1);
        }

        return points.Where(isInside.Span);
    }
}
