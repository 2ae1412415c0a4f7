using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <param name="Border">The height above which <paramref name="HighSpacing"/> applies.</param>
internal sealed record ClaimRules(
    double LowSpacing, double HighSpacing, double Border, double LowestHeight, double Radius);

/// <summary>
/// The top-down growth of Li et al. (2012) on points in memory.
/// </summary>
/// <remarks>A candidate is a member when the nearest of those judged before it is one.</remarks>
internal sealed class TreeClaims : IDisposable
{
    private const int None = -1;

    private readonly ClaimRules rules;
    private readonly double step;
    private readonly PointSet points;
    private readonly Func<long, bool> isMaximum;
    private readonly PooledArray<Point2> places;

    /// <summary>The points by falling height, and each point's place among them.</summary>
    private readonly PooledArray<int> order;
    private readonly PooledArray<int> ranks;
    private readonly int[] apexes;
    private readonly NeighbourSearch search;
    private readonly List<int> found = [];
    private readonly JudgedPoints judged = new();

    /// <param name="isMaximum">By a point's id.</param>
    public TreeClaims(PointSet points, ClaimRules rules, Func<long, bool> isMaximum)
    {
        (this.points, this.rules, this.isMaximum, step) = (points, rules, isMaximum, points.Lattice.X.Scale);
        (order, ranks) = (new PooledArray<int>(points.Count), new PooledArray<int>(points.Count));
        Rank(points.Columns.Z, order.Span, ranks.Span);
        apexes = new int[points.Count];
        Array.Fill(apexes, None);
        places = points.InPlan();
        search = new NeighbourSearch(places.Span);
    }

    /// <summary>Returns the apex of each point, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] Run(CancellationToken cancellation)
    {
        foreach (int apex in order.Span)
        {
            if (apexes[apex] == None)
            {
                if (HeightOf(apex) < rules.LowestHeight)
                {
                    break;
                }

                cancellation.ThrowIfCancellationRequested();
                Grow(apex);
            }
        }

        return apexes;
    }

    public void Dispose()
    {
        search.Dispose();
        places.Dispose();
        order.Dispose();
        ranks.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Rank(ReadOnlySpan<int> z, Span<int> order, Span<int> ranks)
    {
        for (int point = 0; point < z.Length; point++)
        {
            ranks[point] = z[point] ^ int.MaxValue;
        }

        HilbertOrder.Sort(MemoryMarshal.Cast<int, uint>(ranks), order);
        for (int rank = 0; rank < order.Length; rank++)
        {
            ranks[order[rank]] = rank;
        }
    }

    private double HeightOf(int point) => points.Lattice.Z.ToCoordinate(points.Columns.Z[point]);

    private double SquaredInSteps(double length) => (length * length + 1e-8) / (step * step);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Grow(int apex)
    {
        double limit = SquaredInSteps(rules.Radius);
        ReadOnlySpan<Point2> all = places.Span;
        Box box = Box.Around(all[apex]).Expand(Math.Sqrt(limit));
        search.FindIn(box, found);
        Span<int> candidates = KeepFree(CollectionsMarshal.AsSpan(found), all[apex], limit);
        SortByRank(candidates);
        judged.Begin(box, candidates, all);
        foreach (int point in candidates)
        {
            bool joins = point == apex || Joins(point);
            apexes[point] = joins ? apex : None;
            judged.Add(all[point], joins);
        }
    }

    /// <summary>Narrows a list to the points without a tree that lie within a squared distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> KeepFree(Span<int> list, Point2 centre, double limit)
    {
        (int[] claimed, int free, int near) = (apexes, 0, 0);
        foreach (int point in list)
        {
            list[free] = point;
            free += claimed[point] == None ? 1 : 0;
        }

        ReadOnlySpan<Point2> all = places.Span;
        foreach (int point in list[..free])
        {
            list[near] = point;
            near += all[point].SquaredDistanceTo(centre) <= limit ? 1 : 0;
        }

        return list[..near];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortByRank(Span<int> list)
    {
        using var keys = new PooledArray<long>(list.Length);
        for (int index = 0; index < list.Length; index++)
        {
            keys[index] = (long)ranks[list[index]] << 32 | (uint)list[index];
        }

        keys.Span.Sort();
        for (int index = 0; index < list.Length; index++)
        {
            list[index] = (int)keys[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Joins(int point)
    {
        (double squaredDistance, bool isMember) = judged.NearestTo(places[point]);
        return isMember
            && (squaredDistance <= SquaredInSteps(HeightOf(point) > rules.Border ? rules.HighSpacing : rules.LowSpacing)
                || !isMaximum(points.Columns.Id[point]));
    }
}
