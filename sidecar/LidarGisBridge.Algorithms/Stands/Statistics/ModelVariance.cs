using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>
/// The variance that a mean of predictions has because other plots would have given another model. It follows from the
/// means of some terms, which can be summed cell by cell in any order.
/// </summary>
internal abstract class ModelVariance
{
    public abstract int TermCount { get; }

    public abstract void AddTerms(ReadOnlySpan<double> predictors, double weight, Span<double> sums);

    public abstract double Of(double[] meanTerms);
}

/// <summary>
/// z'Sz, where z is 1 and the mean predictors, and S the covariance of a linear model (Mandallaz 2013).
/// </summary>
internal sealed class LinearVariance(double[][] covariance) : ModelVariance
{
    private readonly Matrix<double> covariance = Matrix<double>.Build.DenseOfRowArrays(covariance);

    public override int TermCount => covariance.RowCount;

    public override void AddTerms(ReadOnlySpan<double> predictors, double weight, Span<double> sums)
    {
        sums[0] += weight;
        for (int index = 0; index < predictors.Length; index++)
        {
            sums[index + 1] += weight * predictors[index];
        }
    }

    public override double Of(double[] meanTerms)
    {
        Vector<double> z = Vector<double>.Build.DenseOfArray(meanTerms);
        return Math.Max(0, z * covariance * z);
    }
}

/// <summary>The variance among the means of models that are fitted to resampled plots, always the same ones.</summary>
internal sealed class BootstrapVariance : ModelVariance
{
    private const int FormulaCount = 200;
    private const int ForestCount = 50;

    /// <summary>So few trees add noise of their own, which makes the error somewhat too large.</summary>
    private const int TreesInForest = 16;

    private readonly Regression[] replicates;

    public BootstrapVariance(Method method, Sample sample) =>
        replicates = [.. Enumerable.Range(1, method == Method.Forest ? ForestCount : FormulaCount)
            .Select(seed => Regression.Fit(method, sample.Resample(seed), TreesInForest, seed))];

    public override int TermCount => replicates.Length;

    public override void AddTerms(ReadOnlySpan<double> predictors, double weight, Span<double> sums)
    {
        for (int index = 0; index < replicates.Length; index++)
        {
            sums[index] += weight * replicates[index].Predict(predictors);
        }
    }

    public override double Of(double[] meanTerms) => meanTerms.Where(double.IsFinite).Variance();
}
