using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Surfaces;

/// <summary>
/// Heights at any place, interpolated between points. Everything that asks in one chunk shares its sources.
/// </summary>
internal sealed class Surface : Stage
{
    private const string SourceCount = "sources";

    /// <summary>In mean point spacings. It holds most circumcircles, and the buffer grows for the others.</summary>
    private const double FirstBuffer = 25;

    private readonly PointStage points;
    private readonly double firstBuffer;

    public Surface(PointStage points, Interpolation interpolation)
    {
        this.points = points;
        Interpolation = interpolation;
        firstBuffer = Math.Min(FirstBuffer * points.Spacing, Radius);
        Reads(points, firstBuffer, PointFields.XYZ);
    }

    public Interpolation Interpolation { get; }

    /// <summary>Queries and heights are in steps of this.</summary>
    public Lattice Lattice => points.Lattice;

    /// <summary>The refusal when there are no sources anywhere.</summary>
    public string? WhenEmpty { get; init; }

    /// <summary>How far from a source a place can be interpolated by inverse distance.</summary>
    public double Radius => Math.Min(Interpolation.Radius, Interpolation.Gap);

    /// <summary>About 100 bytes for each source, and half of the points may be sources.</summary>
    public override Needs Needs => base.Needs with { BytesPerPoint = 50 };

    /// <summary>
    /// Sets the heights, with NaN where there is none. Returns the queries that could not be interpolated; they get the
    /// height of the nearest source if <paramref name="usesNearest"/> and it is within the gap limit.
    /// </summary>
    public List<int> Evaluate<TQueries>(Chunk chunk, TQueries queries, Span<double> heights, bool usesNearest)
        where TQueries : IQueries, allows ref struct
    {
        if (queries.Count == 0)
        {
            return [];
        }

        Box region = Lattice.ToMap(queries.Bounds).Expand(firstBuffer);
        bool keepsHighest = Interpolation.Method == InterpolationMethod.Layer;
        Sources sources = chunk.State(this, () => new Sources(chunk, points, region, keepsHighest));
        heights.Fill(double.NaN);
        List<int> open = Interpolate(sources, queries, heights);
        if (usesNearest)
        {
            new NeighbourInterpolator(sources, 1, InSteps(Interpolation.Gap), new InverseDistance(2))
                .Interpolate(queries, open, heights);
        }

        chunk.Count(this, SourceCount, sources.Triangulation.VertexCount);
        return open;
    }

    public override void Conclude(Counters counters)
    {
        if (counters[SourceCount] == 0 && WhenEmpty is { } refusal)
        {
            counters.Refuse(refusal);
        }
    }

    private double InSteps(double length) => length / Lattice.X.Scale;

    private List<int> Interpolate<TQueries>(Sources sources, TQueries queries, Span<double> heights)
        where TQueries : IQueries, allows ref struct
    {
        (InterpolationMethod method, double gap) = Interpolation;
        List<int> open = method is InterpolationMethod.Tin or InterpolationMethod.Layer
            ? new TinInterpolator(
                sources, InSteps(gap), InSteps(Interpolation.LongestEdge), method == InterpolationMethod.Layer)
                .Interpolate(queries, heights)
            : [.. Enumerable.Range(0, queries.Count)];

        int count = Interpolation.NeighbourCount;
        Variogram variogram = Interpolation.Variogram with { Range = InSteps(Interpolation.Variogram.Range) };
        NeighbourInterpolator? next = method switch
        {
            InterpolationMethod.Tin or InterpolationMethod.Knnidw =>
                new(sources, count, InSteps(Radius), new InverseDistance(Interpolation.Power)),
            InterpolationMethod.Kriging => new(sources, count, InSteps(gap), new Kriging(count, variogram)),
            _ => null,
        };
        return next?.Interpolate(queries, open, heights) ?? open;
    }
}
