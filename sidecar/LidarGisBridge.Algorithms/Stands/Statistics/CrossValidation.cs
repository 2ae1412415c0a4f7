namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>How well models predict the rows that they were not fitted to.</summary>
internal sealed class CrossValidation
{
    private const int FoldCount = 10;

    /// <summary>The folds are drawn again until about this many predictions are made, so that luck evens out.</summary>
    private const int WantedPredictions = 500;

    private const int MostRounds = 5;

    /// <param name="mostSingly">Up to so many groups, each is a fold of its own.</param>
    /// <param name="fit">Makes a function of all columns from some rows. Every choice must be made within it.</param>
    public CrossValidation(Sample sample, int mostSingly, Func<Sample, Func<double[], double>> fit, Workers workers)
    {
        int[][] groups = sample.RowsByGroup();
        LeavesOneOut = groups.Length <= Math.Max(mostSingly, FoldCount);
        int roundCount = LeavesOneOut ? 1 : Math.Clamp(WantedPredictions / sample.Count, 1, MostRounds);
        double[][] rounds = [.. Enumerable.Range(0, roundCount).Select(
            round => Predict(sample, LeavesOneOut ? groups : Deal(sample, groups, round), fit, workers))];

        IEnumerable<int> rows = Enumerable.Range(0, sample.Count);
        Predicted = [.. rows.Select(row => rounds.Average(round => round[row]))];
        SquaredErrors =
            [.. rows.Select(row => rounds.Average(round => Math.Pow(round[row] - sample.Response[row], 2)))];
    }

    public bool LeavesOneOut { get; }

    /// <summary>For each row, the mean of the rounds.</summary>
    public double[] Predicted { get; }

    /// <summary>For each row, the mean of the rounds.</summary>
    public double[] SquaredErrors { get; }

    public double Rmse => Math.Sqrt(SquaredErrors.Average());

    /// <summary>
    /// Deals out the groups by rising response, each ten in a random order, so that no fold takes all large ones away.
    /// </summary>
    private static int[][] Deal(Sample sample, int[][] groups, int round) => [.. groups
        .OrderBy(rows => rows.Average(row => sample.Response[row]))
        .Chunk(FoldCount)
        .SelectMany(ten => ten.OrderBy(rows => new SplitMix64(round, rows[0], 0).Between(0, 1)).Index())
        .GroupBy(dealt => dealt.Index, dealt => dealt.Item)
        .Select(fold => fold.SelectMany(rows => rows).ToArray())];

    private static double[] Predict(
        Sample sample, int[][] folds, Func<Sample, Func<double[], double>> fit, Workers workers)
    {
        double[] predicted = new double[sample.Count];
        workers.For(folds.Length, fold =>
        {
            Func<double[], double> predict =
                fit(sample.WithRows([.. Enumerable.Range(0, sample.Count).Except(folds[fold])]));
            Array.ForEach(folds[fold], row => predicted[row] = predict(sample.PredictorsOf(row)));
        });
        return predicted;
    }
}
