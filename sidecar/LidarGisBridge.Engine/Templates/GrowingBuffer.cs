using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Templates;

/// <summary>
/// The buffer of a stage whose reach has no fixed bound. The stage names the region that could still change a result,
/// and only the unread tiles in it are fetched: along the rim of a survey a thin strip, across a lake the far shore.
/// </summary>
/// <remarks>All geometry is in steps of the cloud's lattice.</remarks>
internal sealed class GrowingBuffer
{
    private const int TilesAlongFirstRead = 24;

    /// <summary>A ring of two or three tiles around the first read.</summary>
    private const int MostTilesAtFirst = 256;

    private readonly Chunk chunk;
    private readonly PointStage points;
    private readonly Box everything;
    private readonly Box first;
    private readonly double tileWidth;
    private readonly double tileHeight;
    private readonly CellWindow firstTiles;
    private readonly HashSet<Cell> fetched = [];
    private readonly HashSet<Cell> requested = [];
    private double stride;

    /// <param name="alreadyRead">In map units.</param>
    public GrowingBuffer(Chunk chunk, PointStage points, Box alreadyRead)
    {
        this.chunk = chunk;
        this.points = points;
        everything = points.Lattice.ToSteps(points.Bounds);
        first = points.Lattice.ToSteps(alreadyRead);

        // Tiles divide the first read exactly. They hold some hundreds of points however small that was.
        double size = Math.Max(
            Math.Max(first.Width, first.Height) / TilesAlongFirstRead,
            25 * points.Spacing / points.Lattice.X.Scale);
        firstTiles =
            new CellWindow(0, 0, (long)Math.Max(1, first.Width / size), (long)Math.Max(1, first.Height / size));
        tileWidth = first.Width / firstTiles.Width;
        tileHeight = first.Height / firstTiles.Height;
        stride = 2 * size;
    }

    public double TileSize => Math.Min(tileWidth, tileHeight);

    /// <summary>Whether a box lies within the first read. The test is quick, since it needs no tiles.</summary>
    public bool IsRead(Box box) => first.Contains(box) || first.Contains(box.Intersect(everything));

    /// <summary>
    /// Returns true when no unread point can lie in <paramref name="region"/> within <paramref name="limit"/> of
    /// <paramref name="queries"/>. Otherwise it notes the nearest unread tiles for the next <see cref="Fetch"/>, which
    /// usually shrink the region so much that the others are never needed.
    /// </summary>
    public bool Require(IConvexRegion region, Box queries, double limit)
    {
        for (double distance = stride; ; distance *= 2)
        {
            Box within = queries.Expand(Math.Min(distance, limit));
            if (RequestUnread(region, within.Intersect(everything)))
            {
                return false;
            }

            if (distance >= limit || within.Contains(everything))
            {
                return true;
            }
        }
    }

    /// <summary>
    /// Reads the tiles noted since the last call, or the nearest of them. Points on a border may come twice.
    /// </summary>
    public List<PointSet> Fetch(ColumnSet columns)
    {
        // After a long, thin strip the stride is wide, and one open region could ask for all the land around.
        HashSet<Cell> tiles = [.. requested.OrderBy(SquaredDistanceTo).Take(MostTilesAtFirst + 2 * fetched.Count)];
        var parts = new List<PointSet>();
        foreach (CellWindow run in JoinIntoRectangles(tiles))
        {
            var box = new Box(XOf(run.Column), YOf(run.Row), XOf(run.EndColumn), YOf(run.EndRow));
            using Chunk scratch = chunk.NewScratchChunk();
            Box region = points.Lattice.ToMap(box);
            parts.Add(scratch.Read(points, region).Within(region.Expand(points.Lattice.X.Scale / 2), columns));
        }

        stride *= tiles.Count == requested.Count ? 2 : 1;
        fetched.UnionWith(tiles);
        requested.Clear();
        return parts;
    }

    private static List<CellWindow> JoinIntoRectangles(HashSet<Cell> tiles)
    {
        var left = new HashSet<Cell>(tiles);
        var rectangles = new List<CellWindow>();
        foreach (Cell start in tiles.OrderBy(tile => (tile.Row, tile.Column)).Where(left.Contains))
        {
            var rectangle = new CellWindow(start.Column, start.Row, 0, 1);
            while (left.Remove(new Cell(rectangle.EndColumn, start.Row)))
            {
                rectangle = rectangle with { Width = rectangle.Width + 1 };
            }

            Cell[] NextRow() =>
                [.. Enumerable.Range(0, (int)rectangle.Width)
                    .Select(at => new Cell(start.Column + at, rectangle.EndRow))];
            while (NextRow().All(left.Contains))
            {
                left.ExceptWith(NextRow());
                rectangle = rectangle with { Height = rectangle.Height + 1 };
            }

            rectangles.Add(rectangle);
        }

        return rectangles;
    }

    private double XOf(long column) => first.MinX + column * tileWidth;

    /// <summary>Unlike a raster's, these rows count northwards.</summary>
    private double YOf(long row) => first.MinY + row * tileHeight;

    private double SquaredDistanceTo(Cell tile) =>
        first.SquaredDistanceTo(new Point2(XOf(tile.Column) + tileWidth / 2, YOf(tile.Row) + tileHeight / 2));

    private long ColumnOf(double x) => (long)Math.Floor((x - first.MinX) / tileWidth);

    private long RowOf(double y) => (long)Math.Floor((y - first.MinY) / tileHeight);

    private bool RequestUnread(IConvexRegion region, Box within)
    {
        bool anyUnread = false;
        foreach (Box part in PartsWithFiles(within))
        {
            for (long row = RowOf(part.MinY); row <= RowOf(part.MaxY); row++)
            {
                (double from, double to) =
                    region.SpanBetween(Math.Max(YOf(row), part.MinY), Math.Min(YOf(row + 1), part.MaxY));
                (from, to) = (Math.Max(from, part.MinX), Math.Min(to, part.MaxX));
                for (long column = ColumnOf(from); from <= to && column <= ColumnOf(to); column++)
                {
                    var tile = new Cell(column, row);
                    if (!firstTiles.Contains(column, row) && !fetched.Contains(tile))
                    {
                        requested.Add(tile);
                        anyUnread = true;
                    }
                }
            }
        }

        return anyUnread;
    }

    /// <summary>
    /// Over long distances it keeps only the parts with files, since the void between two surveys has too many tiles.
    /// </summary>
    private IEnumerable<Box> PartsWithFiles(Box within)
    {
        if (within.Area < 2500 * tileWidth * tileHeight)
        {
            return within.IsEmpty ? [] : [within];
        }

        return points.DataBoxesIn(points.Lattice.ToMap(within))
            .Select(box => points.Lattice.ToSteps(box).Intersect(within))
            .Where(part => !part.IsEmpty);
    }
}
