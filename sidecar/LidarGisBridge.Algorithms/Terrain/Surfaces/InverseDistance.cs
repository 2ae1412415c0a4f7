using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Algorithms.Terrain.Surfaces;

/// <summary>
/// The mean height of the nearest sources, weighted by 1 / distance^power. With one neighbour it is the nearest source.
/// A result is final once nothing unread is nearer than its furthest neighbour.
/// </summary>
/// <param name="maxDistance">In steps.</param>
internal sealed class InverseDistance(Sources sources, int neighbourCount, double power, double maxDistance)
{
    /// <summary>Sets the heights of the chosen queries, in steps, and returns those with no source in range.</summary>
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
        foreach (int index in chosen)
        {
            sources.Cancellation.ThrowIfCancellationRequested();
            Point2 query = queries[index];
            int found = sources.Search.FindNearest(query, maxDistance, nearest);
            heights[index] = Weigh(nearest.AsSpan(0, found));
            double reach = found < neighbourCount ? maxDistance : Math.Sqrt(nearest[^1].SquaredDistance);
            if (!sources.Buffer.IsRead(Box.Around(query).Expand(reach + 1)))
            {
                var tile = new Cell((long)Math.Floor(query.X / tileSize), (long)Math.Floor(query.Y / tileSize));
                (doubtful.GetValueOrDefault(tile) ?? (doubtful[tile] = new Doubt())).Add(index, query, reach + 1);
            }
        }

        return [.. doubtful.Values.Where(doubt => !doubt.IsSettled(sources.Buffer)).SelectMany(doubt => doubt.Queries)];
    }

    private double Weigh(ReadOnlySpan<Neighbour> nearest)
    {
        ReadOnlySpan<int> z = sources.Heights;
        if (nearest is [var first, ..] && (first.SquaredDistance == 0 || nearest.Length == 1))
        {
            return z[first.Index];
        }

        (double sum, double weights) = (0, 0);
        foreach (Neighbour neighbour in nearest)
        {
            double weight = Math.Pow(nearest[0].SquaredDistance / neighbour.SquaredDistance, power / 2);
            sum += weight * z[neighbour.Index];
            weights += weight;
        }

        return sum / weights;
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
