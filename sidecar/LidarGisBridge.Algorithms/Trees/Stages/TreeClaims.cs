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
/// <remarks>
/// A candidate is a member when the nearest of those judged before it is one. They are kept in a small grid around the
/// apex, which unlike <see cref="NeighbourSearch"/> can be added to.
/// </remarks>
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
    private readonly int[] earlierInCell;
    private readonly NeighbourSearch search;
    private readonly List<int> candidates = [];
    private int[] lastInCell = [];
    private (double CellSize, int Side) grid;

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
        earlierInCell = new int[points.Count];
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
        search.FindIn(box, candidates);
        candidates.RemoveAll(point => apexes[point] != None || places[point].SquaredDistanceTo(places[apex]) > limit);
        candidates.Sort();

        int side = (int)Math.Sqrt(candidates.Count / 2.0) + 1;
        grid = (1.000001 * box.Width / side, side);
        lastInCell = lastInCell.Length >= side * side ? lastInCell : new int[2 * side * side];
        Array.Fill(lastInCell, None, 0, side * side);
        foreach (int point in CollectionsMarshal.AsSpan(candidates))
        {
            (int column, int row) =
                (
                    (int)((places[point].X - box.MinX) / grid.CellSize),
                    (int)((places[point].Y - box.MinY) / grid.CellSize));
            apexes[point] = point == apex || Joins(point, column, row) ? apex : None;
            (earlierInCell[point], lastInCell[row * side + column]) = (lastInCell[row * side + column], point);
        }
    }

    /// <summary>Searches square after square around the point's cell, until nothing outside can be nearer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Joins(int point, int column, int row)
    {
        (double Member, double Outsider) nearest = (double.MaxValue, double.MaxValue);
        double searched = 0;
        for (int ring = 0; Math.Min(nearest.Member, nearest.Outsider) >= searched * searched; ring++)
        {
            searched = ring * grid.CellSize;
            for (int line = Math.Max(row - ring, 0); line <= Math.Min(row + ring, grid.Side - 1); line++)
            {
                for (int at = column - ring; at <= column + ring; at += Math.Abs(line - row) == ring ? 1 : 2 * ring)
                {
                    Look(places[point], (uint)at < (uint)grid.Side
                        ? lastInCell[line * grid.Side + at]
                        : None, ref nearest);
                }
            }
        }

        double spacing = heights[point] > rules.Border ? rules.HighSpacing : rules.LowSpacing;
        return nearest.Member <= nearest.Outsider && (!isMaximum[point] || nearest.Member <= SquaredInSteps(spacing));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Look(Point2 place, int last, ref (double Member, double Outsider) nearest)
    {
        for (int other = last; other != None; other = earlierInCell[other])
        {
            ref double distance = ref apexes[other] == None ? ref nearest.Outsider : ref nearest.Member;
            distance = double.MinNative(distance, places[other].SquaredDistanceTo(place));
        }
    }
}
