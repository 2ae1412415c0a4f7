using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <param name="Size">The diameter of a point's window, or its side if it is square.</param>
/// <param name="UsualSize">What the first buffer is sized for, when the size varies.</param>
internal sealed record TopWindow(PointFormula Size, double UsualSize, bool IsSquare, double LowestHeight)
{
    /// <summary>A further test that tops must pass.</summary>
    public Prominence? Prominence { get; init; }
}

/// <summary>
/// The local maximum filter (Popescu and Wynne 2004). A point is a top when nothing in its window is higher, and no
/// earlier top in it is as high. The features have an unset id, the height, and any attributes carried along.
/// </summary>
internal sealed class TreeTops : FeatureStage
{
    public static readonly Field IdField = new("treeID", FieldType.Integer);
    public static readonly Field HeightField = new("Z", FieldType.Real);

    private const double Tolerance = 1e-8;

    /// <summary>
    /// Ties form chains, which on a level roof can cross the survey. They are followed this many windows far.
    /// </summary>
    private const int LongestChain = 16;

    private const double TallestTreeMetres = 120;
    private const string TopCount = "tops";
    private const string GiantCount = "giants";

    private readonly PointStage points;
    private readonly TopWindow window;
    private readonly string heightAttribute;
    private readonly string[] carried;
    private readonly ColumnSet columns;

    public TreeTops(PointStage points, TopWindow window, params string[] carried)
        : base(new FeatureSchema(
            GeometryKind.PointZ,
            [IdField, HeightField, .. carried.Select(name => new Field(name, FieldType.Real))]))
    {
        this.points = points;
        this.window = window;
        this.carried = carried;
        heightAttribute = points.HeightAttribute;
        columns = PointFields.XY | PointFields.Id | window.Size.Columns | PointFormula.ColumnsFor(heightAttribute)
            | PointFormula.ColumnsFor(carried)
            | (window.Prominence is null || points.Origin is null ? PointFields.None : PointFields.Returns);
        Reads(points, FirstBuffer, columns);
    }

    private enum Standing
    {
        Top,
        Tied,
        Uncertain,
    }

    /// <summary>From north to south, then west to east, instead of in input order.</summary>
    public bool SortsByPlace { get; init; }

    /// <summary>Metres per unit of Z, when the user's Z may be elevations by mistake.</summary>
    public double? SuspectHeightUnit { get; init; }

    public override Needs Needs => base.Needs with { BytesPerPoint = columns.BytesPerPoint + 32 };

    private double FirstBuffer =>
        Math.Max(window.Size.Constant ?? window.UsualSize, 1.01 * window.Prominence?.Reach ?? 0);

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        List<Feature>? tops = Find(chunk, chunk.Read(points, region.Expand(FirstBuffer)), region, out double widest);
        for (double buffer = 2 * Math.Max(FirstBuffer, widest / 2); tops is null; buffer *= 2)
        {
            using Chunk scratch = chunk.NewScratchChunk();
            tops = Find(
                chunk,
                scratch.Read(points, region.Expand(buffer)),
                region,
                out _,
                settles: buffer > LongestChain * widest);
        }

        List<Feature> own = tops.FindAll(top => chunk.OwnsInArea(top.Anchor));
        chunk.Count(this, TopCount, own.Count);
        NumberField height = Schema.Number(HeightField);
        chunk.Count(this, GiantCount, own.Count(top => height.Of(top) * SuspectHeightUnit > TallestTreeMetres));
        return tops;
    }

    public override void Conclude(Counters counters)
    {
        if (2 * counters[GiantCount] > counters[TopCount])
        {
            counters.Warn(DataWarnings.Elevations);
        }
    }

    /// <summary>
    /// Null when a top in the region depends on points that were not read, unless told to settle for these.
    /// </summary>
    private List<Feature>? Find(Chunk chunk, PointSet read, Box region, out double widest, bool settles = false)
    {
        using PointSet tall = SelectTall(read);
        using var heights = new PooledArray<double>(tall.Count);
        using var radii = new PooledArray<double>(tall.Count);
        tall.Read(heightAttribute, 0, heights.Span);
        widest = ComputeRadii(tall, radii.Span);
        if (tall.Count == 0)
        {
            return [];
        }

        double step = tall.Lattice.X.Scale;
        using var search =
            new PeakSearch(tall, heights, radii, window.IsSquare, Tolerance / (window.IsSquare ? step : step * step));
        ProminenceTest? prominence = window.Prominence is { } rules ? new(rules, tall, heights, search) : null;
        var standings = new Dictionary<int, Standing>();
        var tops = new List<Feature>();
        foreach ((int point, List<int>? ties) in search.Find(chunk.Cancellation))
        {
            Point2 position = tall.PositionOf(point);
            Box needed = Box.Around(position).Expand(radii.Span[point] * step).Intersect(points.Bounds);
            Standing standing = standings[point] = StandingOf(ties, standings, settles || read.Region.Contains(needed));
            if (region.Contains(position.X, position.Y) && standing != Standing.Tied)
            {
                if (standing == Standing.Uncertain)
                {
                    return null;
                }

                if (prominence?.StandsOut(point) != false)
                {
                    tops.Add(Describe(tall, point, heights.Span[point]));
                }
            }
        }

        return tops;
    }

    private static Standing StandingOf(List<int>? ties, Dictionary<int, Standing> standings, bool windowIsRead)
    {
        bool AnyTie(Standing wanted) =>
            ties?.Exists(tie => standings.GetValueOrDefault(tie, Standing.Tied) == wanted) == true;
        return AnyTie(Standing.Top)
            ? Standing.Tied
            : windowIsRead && !AnyTie(Standing.Uncertain) ? Standing.Top : Standing.Uncertain;
    }

    /// <summary>A lower point can neither be a top nor keep one from being so.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PointSet SelectTall(PointSet read)
    {
        using var heights = new PooledArray<double>(read.Count);
        using var positions = new PooledArray<int>(read.Count);
        read.Read(heightAttribute, 0, heights.Span);
        ReadOnlySpan<double> z = heights.Span;
        Span<int> tall = positions.Span;
        (double lowest, int count) = (window.LowestHeight, 0);
        for (int index = 0; index < z.Length; index++)
        {
            tall[count] = index;
            count += z[index] >= lowest ? 1 : 0;
        }

        return read.Select(tall[..count], columns);
    }

    /// <summary>Half windows in lattice steps. Returns the widest window in map units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ComputeRadii(PointSet tall, Span<double> radii)
    {
        window.Size.Evaluate(tall, radii);
        (double widest, double halfSteps) = (0, 0.5 / tall.Lattice.X.Scale);
        foreach (ref double size in radii)
        {
            if (!(size > 0 && size < double.PositiveInfinity))
            {
                throw new JobException(
                    $"ws gives {size} for some points, but a window must be positive; correct it or raise hmin.");
            }

            widest = double.MaxNative(widest, size);
            size *= halfSteps;
        }

        return widest;
    }

    private Feature Describe(PointSet tall, int point, double height)
    {
        Point2 position = tall.PositionOf(point);
        SortKey order = SortsByPlace
            ? new(-(long)tall.Columns.Y[point], tall.Columns.X[point])
            : new(tall.Columns.Id[point]);
        object?[] values = [null, height, .. carried.Select(name => (object)tall.ValueOf(name, point))];
        return new Feature(position, order, Shapes.PointWkb(position, height), values);
    }
}
