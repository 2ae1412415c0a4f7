using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>
/// Where a cloud's points really are, whatever the headers say: their box, or their convex hull if that is asked for.
/// The value is in map units, and is exact within the area of interest.
/// </summary>
/// <remarks>
/// A grid needs one such fact beforehand: whether the southernmost point lies on a cell border, and so joins the row
/// north of it. The headers nearly always tell.
/// </remarks>
internal sealed class Footprint : Collector<ConvexHull>
{
    private readonly PointStage points;
    private readonly bool withHull;
    private readonly Guess<double> southmost;
    private readonly List<Grid> grids = [];

    public Footprint(PointStage points, bool withHull, Guess<double> southmost)
    {
        this.points = withHull ? points.Outline() : points;
        this.withHull = withHull;
        this.southmost = southmost;
        Reads(this.points, 0, PointFields.XY);
    }

    public override Streaming Streaming => points.IsStreamable ? Streaming.Possible : Streaming.Never;

    public RasterGrid GridOf(Grid grid)
    {
        grids.Add(grid.EndingAt(southmost.Value));
        return new RasterGrid(grids[^1], this);
    }

    public override ITaskCollector Begin() => new Collecting(this);

    protected override ConvexHull Merge(IReadOnlyList<PartialResult> results, IStageContext context)
    {
        ConvexHull steps = Enclose(results.SelectMany(result => result.Read(reader => reader.ReadList<Point2>())));
        if (withHull && context.Region != Box.Everything && steps.Corners.Count == 0)
        {
            steps = OutlineOfOneBlock(context);
        }

        if (context.Region != Box.Everything && steps.Corners.Count > 0)
        {
            steps = CompleteWithin(points.Lattice.ToSteps(context.Region), steps, context);
        }

        var hull = ConvexHull.Of(steps.Corners.Select(points.Lattice.ToMap));
        double minY = hull.Bounds.MinY;
        bool IsWrong(Grid grid) => grid.EndingAt(minY).SouthEdge is var actual && !actual.Equals(grid.SouthEdge)
            && (actual >= context.Region.MinY || grid.SouthEdge >= Math.Max(minY, context.Region.MinY));
        return grids.Any(IsWrong) ? throw southmost.Correct(minY) : hull;
    }

    private ConvexHull Enclose(IEnumerable<Point2> corners) =>
        ConvexHull.Of(withHull ? corners : Box.Around([.. corners]).Corners);

    /// <summary>
    /// Returns the corners of a set. It may hold points of other chunks, since repeats do not change a hull.
    /// </summary>
    private Point2[] CornersOf(PointSet set) => withHull
        ? [.. set.FindOutline().Select(index => new Point2(set.Columns.X[index], set.Columns.Y[index]))]
        : set.BoundsInSteps.Corners;

    /// <summary>An area can lie wholly inside the outlines of its blocks, so that the pass saw no point of them.
    /// </summary>
    private ConvexHull OutlineOfOneBlock(IStageContext context)
    {
        var block = Box.Around(points.Survey.FilesIn(context.Region)
            .SelectMany(file => file.Content.BlocksIn(context.Region).Select(file.Content.BoxOf))
            .Take(1));
        using Chunk scratch = context.NewScratchChunk();
        return block.IsEmpty ? ConvexHull.Empty : Enclose(CornersOf(scratch.Read(points, block)));
    }

    /// <summary>
    /// A run on an area has not read the rest of the survey, whose points can still widen the footprint inside the
    /// area. While the boxes not yet read could do so, the one that reaches furthest in that direction is read.
    /// </summary>
    private ConvexHull CompleteWithin(Box region, ConvexHull known, IStageContext context)
    {
        List<(Box Box, SurveyFile? Whole)> unread = [];
        void Note(Box box, SurveyFile? whole) =>
            unread.Add((points.Lattice.ToSteps(box.Intersect(points.Bounds)), whole));
        points.Survey.FilesIn(points.Bounds).ForEach(file => Note(file.Box, file));
        while (FindOpenDirection(region, known, unread.Select(item => item.Box)) is { } direction)
        {
            var furthest =
                unread.MaxBy(item => item.Box.Corners.Max(corner => corner.X * direction.X + corner.Y * direction.Y));
            unread.Remove(furthest);
            if (furthest.Whole is { } file)
            {
                file.Content.BlocksIn(points.Bounds)
                    .Select(file.Content.BoxOf)
                    .Distinct()
                    .ToList()
                    .ForEach(box => Note(box, null));
                continue;
            }

            using Chunk scratch = context.NewScratchChunk();
            known = Enclose([.. known.Corners, .. CornersOf(scratch.Read(points, points.Lattice.ToMap(furthest.Box)))]);
        }

        return known;
    }

    private Point2? FindOpenDirection(Box region, ConvexHull known, IEnumerable<Box> unread)
    {
        ConvexHull widest = Enclose([.. known.Corners, .. unread.SelectMany(box => box.Corners)]);
        return widest.Clip(region)
            .Select(corner =>
                (Point2?)new Point2(corner.X - known.NearestTo(corner).X, corner.Y - known.NearestTo(corner).Y))
            .FirstOrDefault(offset => offset!.Value.SquaredDistanceTo(default) > 1e-6);
    }

    private sealed class Collecting(Footprint footprint) : ITaskCollector
    {
        private ConvexHull seen = ConvexHull.Empty;

        public void Add(Chunk chunk, PartialResultWriter output) =>
            seen =
                footprint.Enclose([.. seen.Corners, .. footprint.CornersOf(chunk.Read(footprint.points, chunk.Core))]);

        public void Finish(PartialResultWriter output) =>
            output.Write(Box.Empty, 0, seen.Corners.Count, writer => writer.WriteList<Point2>([.. seen.Corners]));

        public void Dispose()
        {
        }
    }
}
