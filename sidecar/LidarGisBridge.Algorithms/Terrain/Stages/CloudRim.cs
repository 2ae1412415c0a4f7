using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using NetTopologySuite.Geometries.Utilities;

namespace LidarGisBridge.Algorithms.Terrain.Stages;

/// <summary>
/// The points that a concave outline can rest on: the convex hulls of the squares beside a void. An outline only bends
/// into voids, so this gives that of all points while it grows with the survey's edge, not with its area.
/// </summary>
internal sealed class CloudRim : Collector<List<Point2>>
{
    private const double Concavity = 10;
    private const double ShortestEdge = 100;

    /// <summary>The shallowest dent is as deep as a square is wide.</summary>
    private static readonly Pixels Squares = new(new Grid(ShortestEdge / Concavity));

    private readonly PointStage points;

    public CloudRim(PointStage points)
    {
        this.points = points;
        Reads(points, Reach, PointFields.XY);
    }

    public override bool SpansSurvey => true;

    public override Needs Needs => base.Needs with { Overhang = 2 * Squares.Reach, BytesPerPoint = 12 };

    private static double Reach => 5 * Squares.Reach;

    /// <summary>The outline, and a margin around it.</summary>
    public PolygonMask MaskWith(double margin) => Value.Count < 3
        ? new PolygonMask([[.. ConvexHull.Of(Value).Expand(margin).Corners]])
        : new PolygonMask(Shapes.RingsOf(GeometryFixer.Fix(Shapes.PolygonOf(Value)).Buffer(margin, 32)));

    public override ITaskCollector Begin() => EachChunk(Save);

    protected override List<Point2> Merge(IReadOnlyList<PartialResult> results, IStageContext context) =>
        new ConcaveHull(Concavity, ShortestEdge)
        .Of(
            results.SelectMany(result => result.Read(reader => reader.ReadList<Point2>())),
            context.Runtime.Cancellation);

    private static bool IsBesideVoid(SortKey square, HashSet<SortKey> filled) => Enumerable.Range(0, 25)
        .Any(near => !filled.Contains(new SortKey(square.Major + near / 5 - 2, square.Minor + near % 5 - 2)));

    private void Save(Chunk chunk, PartialResultWriter output)
    {
        PointSet read = chunk.Read(points, chunk.Core.Expand(Reach));
        using var members = new Membership(read.Count);
        Squares.Assign(read, members);
        (SortKey Key, int Count)[] squares = members.Finish();
        HashSet<SortKey> filled = [.. squares.Select(square => square.Key)];

        var rim = new List<Point2>();
        int first = 0;
        foreach ((SortKey square, int count) in squares)
        {
            if (chunk.Owns(Squares.CenterOf(square)) && IsBesideVoid(square, filled))
            {
                rim.AddRange(
                    ConvexHull.Of(members.Positions.Slice(first, count).ToArray().Select(read.PositionOf)).Corners);
            }

            first += count;
        }

        output.Write(chunk.Core, 0, rim.Count, writer => writer.WriteList<Point2>([.. rim]));
    }
}
