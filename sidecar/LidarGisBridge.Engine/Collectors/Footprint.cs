using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>The grid of a raster made from points. Its extent follows from all of them, so is a merged value.</summary>
internal sealed record PointGrid(Grid Grid, Footprint Footprint)
{
    /// <summary>Set when a template raster gives the extent instead.</summary>
    public CellWindow? FixedExtent { get; init; }

    public CellWindow Extent => FixedExtent ?? Grid.Covering(Footprint.Hull.Bounds);
}

/// <summary>Where a cloud's points really are, whatever the headers say: their box, or their convex hull.</summary>
/// <remarks>
/// A grid needs one such fact beforehand: whether the southernmost point lies on a cell border, and so joins the row
/// north of it. The headers nearly always tell.
/// </remarks>
internal sealed class Footprint : Collector
{
    private readonly PointStage points;
    private readonly bool withHull;
    private readonly Guess<double> southmost;
    private readonly List<Grid> grids = [];
    private ConvexHull? hull;

    public Footprint(PointStage points, bool withHull, Guess<double> southmost)
    {
        this.points = withHull ? points.Outline() : points;
        this.withHull = withHull;
        this.southmost = southmost;
        Reads(this.points, 0, PointFields.XY);
    }

    /// <summary>
    /// In map units; a rectangle unless the hull was asked for. It is exact within the area of interest.
    /// </summary>
    public ConvexHull Hull => hull ?? throw new InvalidOperationException("The footprint is not known yet.");

    public override Streaming Streaming => points.IsStreamable ? Streaming.Possible : Streaming.Never;

    public PointGrid GridOf(Grid grid)
    {
        grids.Add(grid.EndingAt(southmost.Value));
        return new PointGrid(grids[^1], this);
    }

    public override ICollecting Begin() => new Collecting(this);

    public override void Merge(IReadOnlyList<Piece> pieces, Job job)
    {
        ConvexHull steps = Enclose(pieces.SelectMany(piece => piece.Read(reader => reader.ReadList<Point2>())));
        if (job.Region != Box.Everything && steps.Corners.Count > 0)
        {
            steps = CompleteWithin(points.Lattice.ToSteps(job.Region), steps, job);
        }

        hull = ConvexHull.Of(steps.Corners.Select(points.Lattice.ToMap));
        double minY = hull.Bounds.MinY;
        bool IsWrong(Grid grid) => grid.EndingAt(minY).SouthEdge is var actual && !actual.Equals(grid.SouthEdge)
            && (actual >= job.Region.MinY || grid.SouthEdge >= Math.Max(minY, job.Region.MinY));
        if (grids.Any(IsWrong))
        {
            throw southmost.Correct(minY);
        }
    }

    private ConvexHull Enclose(IEnumerable<Point2> corners) =>
        ConvexHull.Of(withHull ? corners : Box.Around([.. corners]).Corners);

    /// <summary>Points of any chunk will do, owned or not: a hull does not mind repeats.</summary>
    private Point2[] CornersOf(PointSet set) => withHull
        ? [.. set.FindOutline().Select(index => new Point2(set.Columns.X[index], set.Columns.Y[index]))]
        : set.BoundsInSteps.Corners;

    /// <summary>
    /// A run on an area has not read the rest of the survey, whose points can still widen the footprint inside the
    /// area. While the boxes not yet read could do so, the one that reaches furthest in that direction is read.
    /// </summary>
    private ConvexHull CompleteWithin(Box region, ConvexHull known, Job job)
    {
        List<(Box Box, Catalog.SurveyFile? Whole)> unread = [];
        void Note(Box box, Catalog.SurveyFile? whole) =>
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

            using Chunk detour = job.DetourFor(this);
            known = Enclose([.. known.Corners, .. CornersOf(detour.Read(points, points.Lattice.ToMap(furthest.Box)))]);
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

    private sealed class Collecting(Footprint footprint) : ICollecting
    {
        private ConvexHull seen = ConvexHull.Empty;

        public void Add(Chunk chunk, PieceWriter pieces) =>
            seen =
                footprint.Enclose([.. seen.Corners, .. footprint.CornersOf(chunk.Read(footprint.points, chunk.Core))]);

        public void Finish(PieceWriter pieces) =>
            pieces.Write(Box.Empty, 0, seen.Corners.Count, writer => writer.WriteList<Point2>([.. seen.Corners]));

        public void Dispose()
        {
        }
    }
}
