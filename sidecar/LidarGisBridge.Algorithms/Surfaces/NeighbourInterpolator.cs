using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Algorithms.Surfaces;

/// <summary>
/// Heights from the nearest sources. A result is final once nothing unread is nearer than its furthest neighbour.
/// </summary>
/// <param name="maxDistance">In steps.</param>
internal sealed class NeighbourInterpolator(
    Sources sources, int neighbourCount, double maxDistance, IWeighting weighting)
{
    /// <summary>Sets the heights of the chosen queries, in steps, and returns those that get none.</summary>
    public List<int> Interpolate<TQueries>(TQueries queries, List<int> chosen, Span<double> heights)
        where TQueries : IQueries, allows ref struct
    {
        for (List<int> undecided = chosen; undecided.Count > 0;)
        {
            undecided = Sweep(queries, undecided, heights);
            if (undecided.Count > 0)
            {
                sources.Grow();
            }
        }

        var valueless = new List<int>();
        foreach (int index in chosen)
        {
            if (double.IsNaN(heights[index]))
            {
                valueless.Add(index);
            }
        }

        return valueless;
    }

    private List<int> Sweep<TQueries>(TQueries queries, List<int> chosen, Span<double> heights)
        where TQueries : IQueries, allows ref struct
    {
        // Proving a result costs more than computing it, so the doubtful ones are proved by neighbourhood.
        var doubtful = new Dictionary<Cell, Doubt>();
        double tileSize = sources.Buffer.TileSize;
        var nearest = new Neighbour[neighbourCount];
        ReadOnlySpan<int> z = sources.Heights;
        foreach (int index in chosen)
        {
            sources.Cancellation.ThrowIfCancellationRequested();
            Point2 query = queries[index];
            int found = sources.Search.FindNearest(query, maxDistance, nearest);
            if (found > 0 && nearest[0].SquaredDistance > 0)
            {
                weighting.Weigh(index, query, nearest.AsSpan(0, found), z, heights);
            }
            else
            {
                heights[index] = found == 0 ? double.NaN : z[nearest[0].Index];
            }

            double reach = found < neighbourCount ? maxDistance : Math.Sqrt(nearest[^1].SquaredDistance);
            if (!sources.Buffer.IsRead(Box.Around(query).Expand(reach + 1)))
            {
                var tile = new Cell((long)Math.Floor(query.X / tileSize), (long)Math.Floor(query.Y / tileSize));
                (doubtful.GetValueOrDefault(tile) ?? (doubtful[tile] = new Doubt())).Add(index, query, reach + 1);
            }
        }

        weighting.Finish(heights);
        return [.. doubtful.Values.Where(doubt => !doubt.IsSettled(sources.Buffer)).SelectMany(doubt => doubt.Queries)];
    }

    private sealed class Doubt
    {
        private Box bounds = Box.Empty;
        private double reach;

        public List<int> Queries { get; } = [];

        public void Add(int index, Point2 query, double distance)
        {
            Queries.Add(index);
            bounds = bounds.Union(Box.Around(query));
            reach = Math.Max(reach, distance);
        }

        public bool IsSettled(GrowingBuffer buffer) =>
            buffer.Require(
                new Circle(bounds.Center, reach + double.Hypot(bounds.Width, bounds.Height) / 2), bounds, reach);
    }
}
