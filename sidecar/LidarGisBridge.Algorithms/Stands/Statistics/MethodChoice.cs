using MathNet.Numerics.Statistics;

namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>A method, the columns that it takes from the whole sample, and its cross-validation.</summary>
internal sealed record Trial(Method Method, int[] Columns, CrossValidation Validation);

/// <summary>Cross-validates methods on one sample, and picks the one to use.</summary>
/// <param name="choosesPredictors">Whether the columns are candidates. Otherwise all of them are used.</param>
internal sealed class MethodChoice(Sample sample, bool choosesPredictors, Workers workers)
{
    private const int MostPredictors = 3;
    private const int RowsForPredictor = 10;

    /// <summary>Fewer than in the final forest, which makes the error a little too large at most.</summary>
    private const int TreesInFold = 60;

    /// <summary>A simpler method wins if its error is within this share of the least.</summary>
    private const double Closeness = 0.03;

    /// <summary>Chance exceeds this one time in twenty.</summary>
    private const double StandardErrorsOfGain = 1.65;

    private const double ClearlyLess = 0.75;

    /// <summary>
    /// Leaving one group out at a time owes nothing to the luck of the folds. With more groups than these, that luck is
    /// small, and ten folds are much quicker.
    /// </summary>
    private const int MostSingly = 3000;
    private const int MostSinglyWithChoice = 200;

    private readonly int most = Math.Clamp(sample.Count / RowsForPredictor, 1, MostPredictors);

    /// <param name="trials">From the simplest on.</param>
    public static Trial Best(IReadOnlyList<Trial> trials)
    {
        double least = trials.Select(trial => trial.Validation.Rmse).Aggregate(double.MinNumber);
        return trials.FirstOrDefault(trial => trial.Validation.Rmse <= (1 + Closeness) * least, trials[0]);
    }

    /// <summary>The model without predictors, which gives the mean everywhere.</summary>
    public Trial Mean => field ??=
        new MethodChoice(sample.WithColumns([]), choosesPredictors: false, workers).Try(Method.Linear);

    /// <summary>
    /// Whether a trial does better than the mean by more than chance. Among few plots, a gain can be large and still
    /// come from a few of them, so a large one needs no test.
    /// </summary>
    public bool Explains(Trial trial)
    {
        double[] gains = [.. Mean.Validation.SquaredErrors.Zip(trial.Validation.SquaredErrors, (a, b) => a - b)];
        return gains.Mean() > StandardErrorsOfGain * gains.StandardDeviation() / Math.Sqrt(gains.Length)
            || trial.Validation.Rmse < ClearlyLess * Mean.Validation.Rmse;
    }

    public Trial Try(Method method)
    {
        int[] Choose(Sample rows) => choosesPredictors
            ? PredictorChoice.Choose(method, rows, most)
            : [.. Enumerable.Range(0, rows.Columns.Length)];

        Func<double[], double> Fit(Sample rows)
        {
            int[] columns = Choose(rows);
            Regression regression = Regression.Fit(method, rows.WithColumns(columns), TreesInFold);
            return values => regression.Predict([.. columns.Select(column => values[column])]);
        }

        int mostSingly = method == Method.Forest ? 0 : choosesPredictors ? MostSinglyWithChoice : MostSingly;
        return new Trial(method, Choose(sample), new CrossValidation(sample, mostSingly, Fit, workers));
    }
}
