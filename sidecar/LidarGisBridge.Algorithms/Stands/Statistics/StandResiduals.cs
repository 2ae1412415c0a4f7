namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>A plot's cross-validated prediction, and how far its measurement lies from that.</summary>
internal readonly record struct Residual(double Predicted, double Error);

/// <summary>
/// The part of a stand's error that its own trees cause. The residuals of one stand have a share of their variance in
/// common, which no number of cells averages out, and their variance grows with a power of the prediction.
/// </summary>
/// <remarks>
/// A few dozen plots fix neither the share nor the power, and the best estimate of the share is often 0. So the
/// variance is averaged over all their values, weighted by their likelihood in a one-way model with random effects.
/// </remarks>
internal sealed class StandResiduals
{
    /// <summary>The plots that must have another before them in their stand.</summary>
    public const int FewestRepeats = 5;

    private const int ShareSteps = 25;

    /// <summary>A prediction of 0 still has an error, so this share of the mean is added to each.</summary>
    private const double Floor = 0.1;

    private static readonly double[] Powers = [0, 0.5, 1, 1.5, 2];

    private readonly double meanPrediction;
    private readonly Hypothesis[] hypotheses;

    private StandResiduals(Residual[][] stands, bool isAmount)
    {
        meanPrediction = stands.SelectMany(plots => plots).Average(plot => Math.Abs(plot.Predicted));
        hypotheses = [.. (isAmount ? Powers : [0]).SelectMany(power => Enumerable.Range(0, ShareSteps)
            .Select(step => Judge(stands, (step + 0.5) / ShareSteps, power)))];
    }

    /// <summary>Returns null if too few plots share a stand.</summary>
    /// <param name="stands">The plots of each stand. A plot outside all stands is a stand of its own.</param>
    public static StandResiduals? Estimate(Residual[][] stands, bool isAmount) =>
        stands.Sum(plots => plots.Length - 1) >= FewestRepeats
        && stands.SelectMany(plots => plots).Any(plot => plot.Error != 0)
            ? new StandResiduals(stands, isAmount)
            : null;

    /// <param name="plotCount">The area of the stand, in plots.</param>
    public double VarianceOf(double prediction, double plotCount)
    {
        double best = hypotheses.Max(each => each.LogLikelihood);
        (double sum, double weights) = (0, 0);
        foreach ((double share, double power, double variance, double logLikelihood) in hypotheses)
        {
            double weight = Math.Exp(logLikelihood - best);
            sum += weight * variance * Growth(prediction, power) * (share + (1 - share) / plotCount);
            weights += weight;
        }

        return sum / weights;
    }

    private double Growth(double prediction, double power) =>
        Math.Pow(Math.Max(prediction, 0) / meanPrediction + Floor, power);

    private Hypothesis Judge(Residual[][] stands, double share, double power)
    {
        (double squares, double logDeterminant, int count) = (0, 0, 0);
        foreach (Residual[] plots in stands)
        {
            double[] scaled = [.. plots.Select(plot => plot.Error / Math.Sqrt(Growth(plot.Predicted, power)))];
            (double mean, double between) = (scaled.Average(), 1 + (plots.Length - 1) * share);
            squares += scaled.Sum(error => (error - mean) * (error - mean)) / (1 - share)
                + plots.Length * mean * mean / between;
            logDeterminant += (plots.Length - 1) * Math.Log(1 - share) + Math.Log(between)
                + plots.Sum(plot => Math.Log(Growth(plot.Predicted, power)));
            count += plots.Length;
        }

        return new Hypothesis(share, power, squares / (count - 2), -(logDeterminant + count * Math.Log(squares)) / 2);
    }

    private readonly record struct Hypothesis(double Share, double Power, double Variance, double LogLikelihood);
}
