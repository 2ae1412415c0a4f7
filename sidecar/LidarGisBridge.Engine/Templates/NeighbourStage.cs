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

    /// <summary>
    /// Completes the values of the neighbourhoods since the last call, one after another. A describer that is quicker
    /// on several at once sets them only here.
    /// </summary>
    void Finish(Span<double> values)
    {
    }
}

/// <summary>
/// Sets attributes from each point's nearest points in space. The k-th has no bound on its distance, so a point whose
/// sphere leaves the buffer is done again with what lies further out.
/// </summary>
internal abstract partial class NeighbourStage : BufferedStage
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

        var batch = new Batch(this, chunk, result);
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
        return batch.Run(near, [.. open.Select(each => each.Query).Order()], steps, heights);
    }
}
