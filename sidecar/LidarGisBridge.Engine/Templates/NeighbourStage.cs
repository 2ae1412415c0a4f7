using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Templates;

/// <summary>
/// A point's neighbours in space: at most a number of them, within a distance, among those that pass a condition.
/// </summary>
internal sealed record Neighbourhood(int Most, double Radius = double.PositiveInfinity, PointFormula? Condition = null);

/// <summary>Computes values from each neighbourhood among one set of points.</summary>
internal interface INeighbourDescriber : IDisposable
{
    /// <param name="positions">Of the whole set, in steps of X and Y along all three axes.</param>
    /// <param name="neighbours">The point itself, then the others by distance and input order.</param>
    void Describe(ReadOnlySpan<Point3> positions, ReadOnlySpan<SpatialNeighbour> neighbours, Span<double> values);
}

/// <summary>
/// Sets attributes from each point's nearest points in space. The k-th has no bound on its distance, so a point whose
/// sphere leaves the buffer is done again with what lies further out.
/// </summary>
internal abstract class NeighbourStage : BufferedStage
{
    private readonly Neighbourhood neighbourhood;
    private readonly IReadOnlyList<string> names;
    private readonly ColumnSet columns;

    /// <param name="names">The attributes that it sets, in the order of the values.</param>
    protected NeighbourStage(
        PointStage source, Neighbourhood neighbourhood, ColumnSet reads, IReadOnlyList<string> names)
        : base(source, FirstBuffer(source, neighbourhood), Needed(neighbourhood, reads))
    {
        (this.neighbourhood, this.names, columns) = (neighbourhood, names, Needed(neighbourhood, reads));
        Sets(new ColumnSet(PointFields.None, names));
    }

    public override Needs Needs =>
        base.Needs with { BytesPerPoint = 100 + 3 * columns.BytesPerPoint + Writes.BytesPerPoint };

    /// <summary>The value for the points that fail the condition.</summary>
    protected virtual double Otherwise => double.NaN;

    protected abstract INeighbourDescriber Begin(PointSet neighbours);

    protected sealed override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
    {
        // An attribute that is replaced may be the very one that the condition tests.
        using var queries = new PooledArray<int>(result.Count);
        int count = Choose(result, queries.Span);
        foreach (string name in names)
        {
            result.AddAttribute(name).Fill(Otherwise);
        }

        using PooledArray<Point3> positions = result.InSpace();
        var batch = new Batch(this, chunk, result, positions);
        List<OpenQuery> open = batch.Run(around, queries.Span[..count], Lattice.ToSteps(around.Region), Heights.All);
        for (double limit = 4 * FirstBuffer(Source!, neighbourhood) / Lattice.X.Scale; open.Count > 0; limit *= 2)
        {
            open = [.. open
                .GroupBy(each => (Math.Floor(each.Position.X / limit / 4), Math.Floor(each.Position.Y / limit / 4)))
                .SelectMany(near => Retry(chunk, batch, [.. near], limit))];
        }
    }

    private static ColumnSet Needed(Neighbourhood neighbourhood, ColumnSet reads) =>
        reads | PointFields.XYZ | PointFields.Id | (neighbourhood.Condition?.Columns ?? ColumnSet.None);

    private static double FirstBuffer(PointStage source, Neighbourhood neighbourhood) =>
        Math.Min(neighbourhood.Radius + source.Lattice.X.Scale, 5 * Math.Sqrt(neighbourhood.Most) * source.Spacing);

    private int Choose(PointSet points, Span<int> positions)
    {
        Rows.FillSequence(positions);
        return neighbourhood.Condition?.Select(points, positions) ?? points.Count;
    }

    /// <summary>
    /// Only the heights that the spheres reach are searched, which for a bird is little more than the tree tops.
    /// </summary>
    private List<OpenQuery> Retry(Chunk chunk, Batch batch, OpenQuery[] open, double limit)
    {
        double ReachOf(OpenQuery each) => Math.Min(each.Reach, limit) + 1;
        Box steps = Box.Around(open.Select(each => Box.Around(each.Position.Plan).Expand(ReachOf(each))));
        Heights heights = open.Any(each => each.Reach > limit)
            ? Heights.All
            : new(
                open.Min(each => each.Position.Z - ReachOf(each)),
                open.Max(each => each.Position.Z + ReachOf(each)));
        using Chunk scratch = chunk.NewScratchChunk();
        Box region = Lattice.ToMap(steps);
        using PointSet near = scratch.Read(Source!, region).Within(region.Expand(Lattice.X.Scale), columns);
        return batch.Run(near, [.. open.Select(each => each.Query)], steps, heights);
    }

    private readonly record struct Heights(double Low, double High)
    {
        public static Heights All => new(double.NegativeInfinity, double.PositiveInfinity);
    }

    /// <param name="Reach">In steps: no neighbour of the query is further.</param>
    private readonly record struct OpenQuery(int Query, Point3 Position, double Reach);

    private sealed class Batch(NeighbourStage stage, Chunk chunk, PointSet result, PooledArray<Point3> queryPositions)
    {
        private readonly Box everything = stage.Lattice.ToSteps(stage.Bounds);
        private readonly List<SpatialNeighbour> found = [];
        private readonly double[] values = new double[stage.names.Count];
        private readonly PooledArray<double>[] targets = [.. stage.names.Select(result.AttributeArray)];

        /// <summary>
        /// Sets the results that are final, given all points in <paramref name="read"/>, and returns the others.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public List<OpenQuery> Run(PointSet points, ReadOnlySpan<int> queries, Box read, Heights heights)
        {
            using PointSet chosen = Narrow(points, heights);
            using PooledArray<Point3> positions = chosen.InSpace();
            using var search = new SpatialSearch(positions.Span);
            using INeighbourDescriber describer = stage.Begin(chosen);
            (int most, double radius, _) = stage.neighbourhood;
            double limit = (radius * radius + 1e-8) / Math.Pow(stage.Lattice.X.Scale, 2);
            ReadOnlySpan<long> ids = chosen.Columns.Id;
            ReadOnlySpan<long> queryIds = result.Columns.Id;

            var open = new List<OpenQuery>();
            foreach (int query in queries)
            {
                chunk.Cancellation.ThrowIfCancellationRequested();
                Point3 position = queryPositions.Span[query];
                search.Find(position, most, limit, found);
                double reach = Math.Sqrt(found.Count < most ? limit : found[^1].SquaredDistance);
                Box sphere = Box.Around(position.Plan).Expand(reach);
                if (!read.Contains(sphere) && !read.Contains(sphere.Intersect(everything)))
                {
                    open.Add(new OpenQuery(query, position, reach));
                    continue;
                }

                PutFirst(ids, queryIds[query]);
                describer.Describe(positions.Span, CollectionsMarshal.AsSpan(found), values);
                Store(query);
            }

            return open;
        }

        private PointSet Narrow(PointSet points, Heights heights)
        {
            using var buffer = new PooledArray<int>(points.Count);
            Span<int> kept = buffer.Span;
            ReadOnlySpan<int> z = points.Columns.Z;
            (double stretch, int count) = (points.Lattice.Z.Scale / points.Lattice.X.Scale, 0);
            foreach (int index in kept[..stage.Choose(points, kept)])
            {
                kept[count] = index;
                count += z[index] * stretch >= heights.Low && z[index] * stretch <= heights.High ? 1 : 0;
            }

            return points.Select(kept[..count], stage.columns);
        }

        /// <summary>Moves the point itself to the front. A search lists earlier copies of a point before it.</summary>
        private void PutFirst(ReadOnlySpan<long> ids, long own)
        {
            if (ids[found[0].Index] != own)
            {
                var self = new SpatialNeighbour(ids.BinarySearch(own), 0);
                found.RemoveAt(found.IndexOf(self) is >= 0 and var place ? place : found.Count - 1);
                found.Insert(0, self);
            }
        }

        private void Store(int query)
        {
            for (int index = 0; index < values.Length; index++)
            {
                targets[index].Span[query] = values[index];
            }
        }
    }
}
