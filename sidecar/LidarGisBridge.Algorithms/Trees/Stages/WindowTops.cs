using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <param name="Size">The diameter of a point's window, or its side if it is square.</param>
/// <param name="UsualSize">What the first buffer is sized for, when the size varies.</param>
internal sealed record TopWindow(PointFormula Size, double UsualSize, bool IsSquare);

/// <summary>
/// The local maximum filter (Popescu and Wynne 2004). A point is a top when nothing in its window is higher, and no
/// earlier top in it is as high.
/// </summary>
internal sealed class WindowTops : TreeTops
{
    private const double Tolerance = 1e-8;

    /// <summary>
    /// Ties form chains, which on a level roof can cross the survey. They are followed this many windows far.
    /// </summary>
    private const int LongestChain = 16;

    private readonly TopWindow window;
    private readonly string ranking;
    private readonly ColumnSet columns;

    /// <param name="ranking">The attribute that says which of two points is higher, by default their height.</param>
    public WindowTops(PointStage points, TopRequest request, TopWindow window, string? ranking = null)
        : base(points, request)
    {
        (this.window, this.ranking) = (window, ranking ?? points.HeightAttribute);
        columns = Columns | window.Size.Columns | PointFormula.ColumnsFor(this.ranking);
        Reads(points, FirstBuffer, columns);
    }

    private enum Standing
    {
        Top,
        Tied,
        Uncertain,
    }

    public override Needs Needs => base.Needs with { BytesPerPoint = columns.BytesPerPoint + 32 };

    private double FirstBuffer => window.Size.Constant ?? window.UsualSize;

    protected override List<Feature> Find(Chunk chunk, Box region)
    {
        List<Feature>? tops = Find(chunk, chunk.Read(Points, region.Expand(FirstBuffer)), region, out double widest);
        for (double buffer = 2 * Math.Max(FirstBuffer, widest / 2); tops is null; buffer *= 2)
        {
            using Chunk scratch = chunk.NewScratchChunk();
            tops = Find(
                chunk,
                scratch.Read(Points, region.Expand(buffer)),
                region,
                out _,
                settles: buffer > LongestChain * widest);
        }

        return tops;
    }

    /// <summary>
    /// Null when a top in the region depends on points that were not read, unless told to settle for these.
    /// </summary>
    private List<Feature>? Find(Chunk chunk, PointSet read, Box region, out double widest, bool settles = false)
    {
        using PointSet tall = SelectTall(read);
        using var heights = new PooledArray<double>(tall.Count);
        using var radii = new PooledArray<double>(tall.Count);
        tall.Read(ranking, 0, heights.Span);
        widest = ComputeRadii(tall, radii.Span);
        if (tall.Count == 0)
        {
            return [];
        }

        double step = tall.Lattice.X.Scale;
        using var search =
            new PeakSearch(tall, heights, radii, window.IsSquare, Tolerance / (window.IsSquare ? step : step * step));
        var standings = new Dictionary<int, Standing>();
        var tops = new List<Feature>();
        foreach ((int point, List<int>? ties) in search.Find(chunk.Cancellation))
        {
            Point2 position = tall.PositionOf(point);
            Box needed = Box.Around(position).Expand(radii.Span[point] * step).Intersect(Points.Bounds);
            Standing standing = standings[point] = StandingOf(ties, standings, settles || read.Region.Contains(needed));
            if (region.Contains(position.X, position.Y) && standing != Standing.Tied)
            {
                if (standing == Standing.Uncertain)
                {
                    return null;
                }

                tops.Add(Describe(tall, point));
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
        read.Read(Points.HeightAttribute, 0, heights.Span);
        ReadOnlySpan<double> z = heights.Span;
        Span<int> tall = positions.Span;
        (double lowest, int count) = (LowestHeight, 0);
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
}
