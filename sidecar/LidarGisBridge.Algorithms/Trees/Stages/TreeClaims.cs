using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <param name="Border">The height above which <paramref name="HighSpacing"/> applies.</param>
internal sealed record ClaimRules(
    double LowSpacing, double HighSpacing, double Border, double LowestHeight, double Radius);

/// <summary>
/// The top-down growth of Li et al. (2012) on points in memory. Inside, points are numbered by falling height.
/// </summary>
/// <remarks>A candidate is a member when the nearest of those judged before it is one.</remarks>
internal sealed class TreeClaims : IDisposable
{
    private const int None = -1;

    private readonly ClaimRules rules;
    private readonly double step;
    private readonly int[] order;
    private readonly Point2[] places;
    private readonly double[] heights;
    private readonly bool[] isMaximum;
    private readonly int[] apexes;
    private readonly NeighbourSearch search;
    private readonly List<int> found = [];
    private readonly JudgedPoints judged = new();

    /// <param name="isMaximum">By a point's id.</param>
    public TreeClaims(PointSet points, ClaimRules rules, Func<long, bool> isMaximum)
    {
        (this.rules, step) = (rules, points.Lattice.X.Scale);
        PointColumns columns = points.Columns;
        order = new int[points.Count];
        HilbertOrder.Sort([.. columns.Z.ToArray().Select(z => (uint)(z ^ int.MaxValue))], order);
        places = [.. order.Select(point => new Point2(columns.X[point], columns.Y[point]))];
        heights = [.. order.Select(point => points.Lattice.Z.ToCoordinate(columns.Z[point]))];
        this.isMaximum = [.. order.Select(point => isMaximum(columns.Id[point]))];
        apexes = [.. order.Select(_ => None)];
        search = new NeighbourSearch(places);
    }

    /// <summary>The apex of each point, or -1, all by their places in the input.</summary>
    public int[] Run(CancellationToken cancellation)
    {
        for (int apex = 0; apex < order.Length && heights[apex] >= rules.LowestHeight; apex++)
        {
            if (apexes[apex] == None)
            {
                cancellation.ThrowIfCancellationRequested();
                Grow(apex);
            }
        }

        int[] byInput = new int[order.Length];
        for (int point = 0; point < order.Length; point++)
        {
            byInput[order[point]] = apexes[point] == None ? None : order[apexes[point]];
        }

        return byInput;
    }

    public void Dispose() => search.Dispose();

    private double SquaredInSteps(double length) => (length * length + 1e-8) / (step * step);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Grow(int apex)
    {
        double limit = SquaredInSteps(rules.Radius);
        Box box = Box.Around(places[apex]).Expand(Math.Sqrt(limit));
        search.FindIn(box, found);
        Span<int> candidates = CollectionsMarshal.AsSpan(found);
        int count = 0;
        foreach (int point in candidates)
        {
            candidates[count] = point;
            count += apexes[point] == None & places[point].SquaredDistanceTo(places[apex]) <= limit ? 1 : 0;
        }

        candidates = candidates[..count];
        candidates.Sort();
        judged.Begin(box, candidates, places);
        foreach (int point in candidates)
        {
            bool joins = point == apex || Joins(point);
            apexes[point] = joins ? apex : None;
            judged.Add(places[point], joins);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Joins(int point)
    {
        (double squaredDistance, bool isMember) = judged.NearestTo(places[point]);
        return isMember && (!isMaximum[point]
            || squaredDistance <= SquaredInSteps(heights[point] > rules.Border ? rules.HighSpacing : rules.LowSpacing));
    }
}
