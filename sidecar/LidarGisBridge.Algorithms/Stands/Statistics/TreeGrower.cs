using System.Runtime.CompilerServices;

namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>Grows one regression tree. Each split is the best among a few predictors that are drawn for it.</summary>
internal sealed class TreeGrower(Sample sample, SplitMix64 random)
{
    private const int FewestRowsInLeaf = 3;

    /// <summary>Skewed data could otherwise make a chain that is as long as the sample.</summary>
    private const int MostLevels = 30;

    private readonly List<TreeNode> nodes = [];
    private readonly int[] predictors = [.. Enumerable.Range(0, sample.Columns.Length)];
    private double[] keys = [];

    /// <summary>A third of the predictors, as is usual, but two at least so that a split has a choice.</summary>
    private int DrawnCount => Math.Max(Math.Min(predictors.Length, 2), predictors.Length / 3);

    public TreeNode[] Grow(int[] rows)
    {
        keys = new double[rows.Length];
        AddBranch(rows, level: 0);
        return [.. nodes];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBranch(Span<int> rows, int level)
    {
        double sum = 0;
        foreach (int row in rows)
        {
            sum += sample.Response[row];
        }

        Split best = default;
        for (int drawn = 0; drawn < DrawnCount && rows.Length >= 2 * FewestRowsInLeaf && level < MostLevels; drawn++)
        {
            int other = drawn + random.Below(predictors.Length - drawn);
            (predictors[drawn], predictors[other]) = (predictors[other], predictors[drawn]);
            Split split = BestSplitOn(predictors[drawn], rows, sum / rows.Length);
            best = split.Gain > best.Gain ? split : best;
        }

        int place = nodes.Count;
        nodes.Add(new TreeNode(-1, (float)(sum / rows.Length)));
        if (best.Gain > 0)
        {
            SortBy(best.Predictor, rows);
            AddBranch(rows[..best.LowerCount], level + 1);
            nodes[place] = new TreeNode(best.Predictor, best.Threshold, nodes.Count);
            AddBranch(rows[best.LowerCount..], level + 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Split BestSplitOn(int predictor, Span<int> rows, double mean)
    {
        SortBy(predictor, rows);
        Split best = default;
        double excess = 0;
        for (int count = 1; count <= rows.Length - FewestRowsInLeaf; count++)
        {
            excess += sample.Response[rows[count - 1]] - mean;
            double gain = excess * excess / count / (rows.Length - count);
            if (count >= FewestRowsInLeaf && gain > best.Gain && keys[count - 1] < keys[count])
            {
                best = new Split(predictor, (float)((keys[count - 1] + keys[count]) / 2), count, gain);
            }
        }

        return best;
    }

    private void SortBy(int predictor, Span<int> rows)
    {
        double[] column = sample.Columns[predictor];
        for (int index = 0; index < rows.Length; index++)
        {
            keys[index] = column[rows[index]];
        }

        keys.AsSpan(0, rows.Length).Sort(rows);
    }

    /// <param name="Gain">Proportional to the fall in the sum of squares.</param>
    private readonly record struct Split(int Predictor, float Threshold, int LowerCount, double Gain);
}
