using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Engine.Planning;

/// <summary>What a job asks of a chunk.</summary>
/// <param name="Margin">The widest first buffer.</param>
/// <param name="CellSize">That of the finest raster; infinite without one.</param>
internal sealed record Workload(int BytesPerPoint, double Margin, double CellSize = double.PositiveInfinity);

/// <summary>
/// Cuts a job's coverage into chunks that fit the memory budget, in an order that keeps neighbours together.
/// </summary>
/// <param name="aroundArea">How far beyond the area of interest results are needed along the way.</param>
internal sealed class ChunkPlanner(RunContext run, Area area, Workload workload, double aroundArea)
{
    /// <summary>Larger chunks waste less on buffers, but fall out of the processor's cache.</summary>
    private const double UsualPoints = 1_000_000;

    /// <summary>A chunk may grow to this size while it is only a few times as wide as its buffer.</summary>
    private const double MostPointsForBuffer = 4_000_000;
    /// <summary>It may grow to this size where halving it would spare little, as in a drone survey.</summary>
    private const double MostPointsInChunk = 40_000_000;

    /// <summary>Halving spares little if a half with its buffer keeps more than this fraction of the points.</summary>
    private const double LargestUsefulHalf = 0.68;
    private const double MarginsAlong = 16;
    private const double FewestPoints = 100_000;
    private const double UsualCellsAlong = 1500;
    private const double MostCellsAlong = 6000;
    private const double ShortestVoid = 1000;
    private const int MostChunks = 5_000_000;

    private readonly List<PlannedChunk> chunks = [];
    private double usualPoints;
    private double mostPoints;
    private double affordablePoints;
    private double longestSide;

    /// <summary>The tiles of the user's chunk_size; null when that is not set.</summary>
    public static List<Tile>? TilesFor(Arguments arguments, Coverage coverage) =>
        arguments.Find(Common.ChunkSize) switch
        {
            null => null,
            0 => Tiling.ByFile(coverage),
            var size => Tiling.Squares(coverage, size.Value, arguments.Get(Common.ChunkAlignment)),
        };

    public List<PlannedChunk> Plan(Coverage coverage)
    {
        double affordable = Math.Max(FewestPoints, (double)run.Memory.ForChunks / Math.Max(1, workload.BytesPerPoint));
        List<Tile>? tiles = TilesFor(run.Arguments, coverage);
        coverage = coverage.InParts();
        if (tiles is null)
        {
            int threads = run.PlannedThreads;
            affordablePoints = Math.Min(affordable / threads, MostPointsInChunk);
            double shared = coverage.PointsIn(coverage.Limit) / (3 * threads);
            mostPoints = Math.Clamp(Math.Min(affordable / threads, 2 * shared), FewestPoints, MostPointsForBuffer);
            usualPoints = Math.Min(UsualPoints, mostPoints);
            longestSide = UsualCellsAlong * workload.CellSize;
            Split(coverage.Within(Box.Everything), coverage);
            Taper(coverage, threads);
            return chunks;
        }

        // The user's chunks are cut further only where they would not fit in memory.
        (usualPoints, mostPoints, affordablePoints) = (affordable, affordable, affordable);
        longestSide = MostCellsAlong * workload.CellSize;
        var dataBoxes =
            new BoxIndex<DataBox>(coverage.Boxes, data => data.Box.Expand(coverage.OutputMargin + workload.Margin));
        foreach (Tile tile in AlongCurve(tiles))
        {
            Coverage near = coverage with { Boxes = dataBoxes.Query(tile.Box) };
            Split(near.Within(tile.Box), near);
        }

        return chunks;
    }

    private static IEnumerable<Tile> AlongCurve(List<Tile> tiles)
    {
        uint[] keys = new uint[tiles.Count];
        int[] order = new int[tiles.Count];
        HilbertOrder.ComputeKeys([.. tiles.Select(tile => tile.Box.Center)], keys);
        HilbertOrder.Sort(keys, order);
        return order.Select(index => tiles[index]);
    }

    /// <summary>
    /// Cuts a box along the edge of a file if one lies near the middle, so that a file is finished before the next.
    /// </summary>
    private static Box[] Halve(Coverage part)
    {
        Box box = part.Limit;
        foreach (bool atX in (bool[])[box.Width >= box.Height, box.Width < box.Height])
        {
            (double middle, double length) = atX ? (box.Center.X, box.Width) : (box.Center.Y, box.Height);
            double edge = part.Boxes
                .SelectMany(data =>
                    atX ? (double[])[data.Box.MinX, data.Box.MaxX] : [data.Box.MinY, data.Box.MaxY])
                .MinBy(position => Math.Abs(position - middle));
            if (Math.Abs(edge - middle) < 0.3 * length && 3 * length > Math.Max(box.Width, box.Height))
            {
                return box.Cut(atX, edge);
            }
        }

        return box.Width >= box.Height ? box.Cut(atX: true, box.Center.X) : box.Cut(atX: false, box.Center.Y);
    }

    /// <summary>
    /// Stages lay grids over the box of their points, which must not span the void between two plots.
    /// </summary>
    private bool IsMostlyVoid(Coverage part)
    {
        double reach = part.OutputMargin + workload.Margin;
        return part.Boxes.Count > 1 && Math.Max(part.Limit.Width, part.Limit.Height) > ShortestVoid
            && 8 * part.Boxes.Sum(data => data.Box.Expand(reach).Intersect(part.Limit).Area) < part.Limit.Area;
    }

    /// <summary>Cuts the last chunks smaller, so that the threads finish together.</summary>
    private void Taper(Coverage coverage, int threads)
    {
        int count = Math.Min(threads - 1, chunks.Count);
        List<PlannedChunk> last = chunks[^count..];
        chunks.RemoveRange(chunks.Count - count, count);
        foreach (PlannedChunk chunk in last)
        {
            usualPoints = Math.Max(FewestPoints, chunk.PointCount / 3.0);
            mostPoints = Math.Max(FewestPoints, chunk.PointCount / 1.5);
            Split(coverage.Within(chunk.Core), coverage);
        }
    }

    /// <param name="around">Has the data boxes that the part's buffer can reach.</param>
    private void Split(Coverage part, Coverage around)
    {
        Box box = part.Limit;
        if (box.Area == 0 || !area.Intersects(box.Expand(aroundArea)))
        {
            return;
        }

        Box buffered = box.Expand(workload.Margin);
        around = around with { Boxes = [.. around.Boxes.Where(data => data.Box.Intersects(buffered))] };
        double side = Math.Max(box.Width, box.Height);
        double points = around.PointsIn(buffered);
        double limit = side > MarginsAlong * workload.Margin ? usualPoints : mostPoints;
        Box[] halves = Halve(part);
        bool isTooFull = points > limit && side > 2 * workload.Margin && part.PointsIn(box) > limit / 8
            && (points > affordablePoints
                || halves.Average(half => around.PointsIn(half.Expand(workload.Margin))) < LargestUsefulHalf * points);
        if (side > longestSide || isTooFull || IsMostlyVoid(part))
        {
            // Going on with the half nearer to the last chunk keeps its blocks in the cache.
            Point2 last = chunks.Count > 0 ? chunks[^1].Core.Center : new Point2(box.MinX, box.MinY);
            foreach (Box half in halves.OrderBy(half => half.SquaredDistanceTo(last)))
            {
                Split(part.Within(half), around);
            }

            return;
        }

        chunks.Add(chunks.Count < MostChunks
            ? new PlannedChunk(box, (long)points)
            : throw new UsageException($"The run needs more than {MostChunks:N0} chunks; choose a larger cell size."));
    }
}
