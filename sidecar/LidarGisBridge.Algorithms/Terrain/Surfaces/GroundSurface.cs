using LidarGisBridge.Engine.Filters;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Terrain.Surfaces;

/// <summary>
/// The height of the ground at any place. Terrain rasters and heights above ground share one per chunk.
/// </summary>
internal sealed class GroundSurface : Stage
{
    /// <summary>Where no triangle serves, three sources within this distance do.</summary>
    public const double FallbackReach = 50;

    public static readonly ChoiceParameter Method = new("method", "Interpolation", "tin")
    {
        Help = "tin is linear within the Delaunay triangles of the ground points.",
    };

    public static readonly NumbersParameter Classes = new("use_class", "Ground classes", NumberRange.Whole(0, 255))
    {
        Help = "The classes taken as ground; by default ground and water.",
        Default = [PointClasses.Ground, PointClasses.Water],
    };

    public static readonly NumberParameter MaxGap = new("max_gap", "Widest gap", NumberRange.NotNegative)
    {
        Help = "No triangle with a wider circumcircle, and no ground point further away, is used. 0 switches the limit "
            + "off, and a place on the rim can then depend on the whole survey.",
        Default = 500,
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    private const string SourceCount = "sources";
    private const int FallbackNeighbours = 3;

    /// <summary>In mean point spacings. It holds most circumcircles, and the buffer grows for the others.</summary>
    private const double FirstBuffer = 25;

    private readonly PointStage ground;
    private readonly string classes;
    private readonly double firstBuffer;

    private GroundSurface(PointStage points, double[] classes, double maxGap, double fallbackReach)
    {
        ground = points.Where(PointFilter.OfClasses(classes));
        this.classes = string.Join(" or ", classes);
        Gap = maxGap == 0 ? double.PositiveInfinity : maxGap;
        Fallback = Math.Min(fallbackReach, Gap);
        firstBuffer = Math.Min(FirstBuffer * points.Survey.Spacing, Fallback);
        Reads(ground, firstBuffer, PointFields.XYZ);
    }

    public double Gap { get; }

    public double Fallback { get; }

    /// <summary>About 100 bytes for each ground point, and half of the points may be ground.</summary>
    public override int BytesPerPoint => 50;

    public static GroundSurface Of(Step step, PointStage points) =>
        Of(step, points, step.Get(Classes), step.Get(MaxGap));

    public static GroundSurface Of(
        Step step, PointStage points, double[] classes, double maxGap, double fallbackReach = FallbackReach) =>
            step.Share(
                (typeof(GroundSurface), points, string.Join(',', classes), maxGap, fallbackReach),
                () => new GroundSurface(points, classes, maxGap, fallbackReach));

    /// <summary>
    /// Sets the heights, in steps of Z, with NaN where there is none. Returns the queries that only the nearest source
    /// can serve; they get its height if <paramref name="usesNearest"/> and it is within the gap limit.
    /// </summary>
    public List<int> Evaluate<TQueries>(Chunk chunk, TQueries queries, Span<double> heights, bool usesNearest = true)
        where TQueries : IQueries, allows ref struct
    {
        if (queries.Count == 0)
        {
            return [];
        }

        Geometry.Planar.Box region = ground.Lattice.ToMap(queries.Bounds).Expand(firstBuffer);
        Sources sources = chunk.State(this, () => new Sources(chunk, ground, region));
        double step = ground.Lattice.X.Scale;
        List<int> open = new TinInterpolator(sources, Gap / step).Interpolate(queries, heights);
        open = new InverseDistance(sources, FallbackNeighbours, 1, Fallback / step).Interpolate(queries, open, heights);
        if (usesNearest)
        {
            new InverseDistance(sources, 1, 1, Gap / step).Interpolate(queries, open, heights);
        }

        chunk.Count(this, SourceCount, sources.Triangulation.VertexCount);
        return open;
    }

    public override void Conclude(Tallies tallies)
    {
        if (tallies[SourceCount] == 0)
        {
            tallies.Refuse($"The input has no ground points (class {classes}); classify its ground first.");
        }
    }
}
