namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>The mean of regression trees, each grown on rows that are drawn with replacement (Breiman 2001).</summary>
internal sealed class RandomForest(RegressionTree[] trees) : Regression
{
    /// <summary>More rows would make the fit slower and its file larger, but hardly better.</summary>
    private const int MostRowsInTree = 2000;

    public IReadOnlyList<RegressionTree> Trees => trees;

    public static RandomForest Grow(Sample sample, int treeCount, int seed) =>
        new([.. Enumerable.Range(0, treeCount).Select(tree =>
        {
            var random = new SplitMix64(seed, tree);
            int[] rows = new int[Math.Min(sample.Count, MostRowsInTree)];
            for (int index = 0; index < rows.Length; index++)
            {
                rows[index] = random.Below(sample.Count);
            }

            return new RegressionTree(new TreeGrower(sample, random).Grow(rows));
        })]);

    public override double Predict(ReadOnlySpan<double> predictors)
    {
        double sum = 0;
        foreach (RegressionTree tree in trees)
        {
            sum += tree.Predict(predictors);
        }

        return sum / trees.Length;
    }
}
