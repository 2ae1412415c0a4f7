using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>A point of a picture, with the value that colours it or that is counted.</summary>
internal readonly record struct Dot(Point3 Place, double Value);

/// <summary>The points that a picture is about: those in the area of interest and, if it has one, its strip.</summary>
/// <param name="Points">They must stream.</param>
internal sealed record DotSource(PointStage Points, PointFormula Value, Strip? Strip = null)
{
    public ColumnSet Columns => Value.Columns | PointFields.XYZ;

    public bool Wants(Box box) => Strip?.Touches(box) != false;

    /// <summary>Those of a streamed block. In a strip, X runs along it and Y across.</summary>
    public IEnumerable<Dot> Read(Chunk chunk)
    {
        PointSet all = chunk.Read(Points, Box.Everything);
        Strip? near = Strip?.Near(all.Bounds);
        using PointSet beside = near is null ? all.View() : all.Within(near.Bounds.Expand(all.Lattice.X.Scale));
        using PointSet inside = chunk.Area.Select(beside);
        using var heights = new PooledArray<double>(inside.Count);
        using var values = new PooledArray<double>(inside.Count);
        inside.Read("Z", 0, heights.Span);
        Value.Evaluate(inside, values.Span);
        for (int index = 0; index < inside.Count; index++)
        {
            if ((near is null ? inside.PositionOf(index) : near.Straighten(inside.PositionOf(index))) is { } plan)
            {
                yield return new Dot(new Point3(plan, heights.Span[index]), values.Span[index]);
            }
        }
    }
}
