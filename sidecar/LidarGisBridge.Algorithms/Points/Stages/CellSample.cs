using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Groups;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>Keeps the first points of each cell by their rank, and among equals by their order.</summary>
internal sealed class CellSample(PointStage points, CellGrouping cells, Ranking ranking, int quota)
    : Thinning(points, 2 * cells.Reach + points.Lattice.X.Scale, cells.Columns | ranking.Reads)
{
    protected override void Choose(PointSet around, Span<bool> isKept)
    {
        using var members = new Membership(around.Count);
        using var ranks = new PooledArray<double>(around.Count);
        using var scratch = new PooledArray<double>(around.Count);
        cells.Assign(around, members);
        ranking.Rank(around, ranks.Span);
        int first = 0;
        foreach ((_, int count) in members.Finish())
        {
            ChooseIn(members.Positions.Slice(first, count), ranks.Span, scratch.Span[..count], isKept);
            first += count;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChooseIn(ReadOnlySpan<int> cell, ReadOnlySpan<double> ranks, Span<double> sorted, Span<bool> isKept)
    {
        for (int index = 0; index < cell.Length; index++)
        {
            sorted[index] = ranks[cell[index]];
        }

        (double limit, int tiesLeft) = LimitOf(sorted);
        foreach (int position in cell)
        {
            isKept[position] = ranks[position] < limit || (ranks[position] == limit && tiesLeft-- > 0);
        }
    }

    /// <summary>The last rank that is kept, and how many points of that rank.</summary>
    private (double Rank, int Ties) LimitOf(Span<double> ranks)
    {
        if (quota == 1)
        {
            return (ValueRange.Of(ranks).Min, ranking.TiesStayTogether ? int.MaxValue : 1);
        }

        ranks.Sort();
        ranks = ranking.TiesStayTogether ? ranks[..RemoveRepeats(ranks)] : ranks;
        double limit = ranks[Math.Min(quota, ranks.Length) - 1];
        return (limit, ranking.TiesStayTogether ? int.MaxValue : quota - ranks.IndexOf(limit));
    }

    private static int RemoveRepeats(Span<double> sorted)
    {
        int count = 1;
        foreach (double value in sorted)
        {
            if (value != sorted[count - 1])
            {
                sorted[count++] = value;
            }
        }

        return count;
    }
}
