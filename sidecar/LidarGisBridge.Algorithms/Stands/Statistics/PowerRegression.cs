namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>A product of powers of the predictors, which is linear in logarithms.</summary>
/// <param name="coefficients">The logarithm of the factor, then each exponent.</param>
/// <param name="least">The least value of each predictor in the fit.</param>
internal sealed class PowerRegression(double[] coefficients, double correction, double[] least) : Regression
{
    /// <summary>Makes the predictions of the sample add up to its measurements (Snowdon 1991).</summary>
    public double Correction => correction;

    public static PowerRegression Fit(Sample sample)
    {
        Sample logarithms = LogarithmsOf(sample);
        double[] coefficients = new LeastSquares(logarithms).Coefficients;
        var biased = new PowerRegression(coefficients, 1, LeastOf(sample));
        double predicted = Enumerable.Range(0, sample.Count).Sum(row => biased.Predict(sample.PredictorsOf(row)));
        return new PowerRegression(coefficients, sample.Response.Sum() / predicted, LeastOf(sample));
    }

    /// <summary>Leaves out the rows that measure 0, such as plots without trees, which have no logarithm.</summary>
    public static Sample LogarithmsOf(Sample sample)
    {
        Sample positive = sample.WithRows([.. PositiveRows(sample)]);
        return positive with
        {
            Response = Array.ConvertAll(positive.Response, Math.Log),
            Columns = [.. positive.Columns.Select(column => Array.ConvertAll(column, Math.Log))],
        };
    }

    /// <summary>Lists the columns that are above 0 wherever the response is.</summary>
    public static int[] UsableColumns(Sample sample) => [.. Enumerable.Range(0, sample.Columns.Length)
        .Where(column => PositiveRows(sample).All(row => sample.Columns[column][row] > 0))];

    public static double[] LeastOf(Sample sample) =>
        [.. sample.Columns.Select(column => PositiveRows(sample).Select(row => column[row]).DefaultIfEmpty(1).Min())];

    /// <summary>
    /// A predictor with a negative exponent is held at its least, since the result has no bound near 0.
    /// </summary>
    public override double Predict(ReadOnlySpan<double> predictors)
    {
        double sum = coefficients[0];
        for (int index = 0; index < predictors.Length; index++)
        {
            double exponent = coefficients[index + 1];
            sum += exponent * Math.Log(Math.Max(predictors[index], exponent > 0 ? 0 : least[index]));
        }

        return correction * Math.Exp(sum);
    }

    private static IEnumerable<int> PositiveRows(Sample sample) =>
        Enumerable.Range(0, sample.Count).Where(row => sample.Response[row] > 0);
}
