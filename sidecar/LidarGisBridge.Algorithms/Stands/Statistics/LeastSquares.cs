using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>
/// Ordinary least squares with an intercept. Predictors that repeat each other, as they can in a resample, share their
/// coefficient instead of failing.
/// </summary>
internal sealed class LeastSquares
{
    /// <summary>Below this share of the largest singular value of X'X, a predictor repeats the others.</summary>
    private const double LeastSingularShare = 1e-12;

    private readonly Sample sample;

    /// <summary>A column of ones, then the predictors centred and scaled, which keeps X'X well conditioned.</summary>
    private readonly Matrix<double> design;

    /// <summary>Takes the coefficients of <see cref="design"/> to those of the predictors as they were given.</summary>
    private readonly Matrix<double> unscaling;

    private readonly Matrix<double> inverse;
    private readonly Vector<double> solution;

    /// <summary>The matrices are small, and the engine owns the threads.</summary>
    static LeastSquares()
    {
        Control.UseManaged();
        Control.UseSingleThread();
    }

    public LeastSquares(Sample sample)
    {
        this.sample = sample;
        int size = sample.Columns.Length + 1;
        design = Matrix<double>.Build.Dense(Math.Max(sample.Count, 1), size, 1);
        unscaling = Matrix<double>.Build.DenseIdentity(size);
        for (int term = 1; term < size && sample.Count > 0; term++)
        {
            double[] column = sample.Columns[term - 1];
            (double mean, double spread) = (column.Mean(), column.PopulationStandardDeviation());
            double scale = spread > 0 ? 1 / spread : 0;
            design.SetColumn(term, Array.ConvertAll(column, value => (value - mean) * scale));
            (unscaling[0, term], unscaling[term, term]) = (-mean * scale, scale);
        }

        inverse = design.TransposeThisAndMultiply(design).PseudoInverse();
        solution = inverse * design.TransposeThisAndMultiply(
            Vector<double>.Build.DenseOfEnumerable(sample.Response.DefaultIfEmpty()));
    }

    /// <summary>The intercept, then one for each predictor.</summary>
    public double[] Coefficients => [.. unscaling * solution];

    public double[] Residuals => [.. Vector<double>.Build.DenseOfArray(sample.Response) - design * solution];

    /// <summary>Whether no predictor is constant or follows from the others.</summary>
    public bool HasFullRank => design.TransposeThisAndMultiply(design).Svd(computeVectors: false).S is var values
        && values.Minimum() > LeastSingularShare * values.Maximum();

    /// <summary>
    /// The sandwich covariance of the coefficients (Mandallaz 2013), which holds when the spread differs between rows.
    /// The rows of a group count as one draw.
    /// </summary>
    public double[][] Covariance()
    {
        double[] residuals = Residuals;
        Matrix<double> scores = Matrix<double>.Build.DenseOfRowVectors(sample.RowsByGroup().Select(
            rows => rows.Select(row => design.Row(row) * residuals[row]).Aggregate((sum, next) => sum + next)));
        Matrix<double> influences = scores * inverse * unscaling.Transpose();
        return influences.TransposeThisAndMultiply(influences).ToRowArrays();
    }
}
