using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>
/// Tries every small subset of the columns in a linear model. It works on their correlations alone: choosing a column
/// takes its part out of those of the others (the sweep of Goodnight 1979).
/// </summary>
internal sealed class LinearSubsets
{
    /// <summary>A column must keep this share of its variance beside the chosen ones, or the map is unstable.</summary>
    private const double LeastOwnShare = 0.02;

    /// <summary>
    /// The work grows steeply with their number. Of more columns, the most correlated ones are tried.
    /// </summary>
    private const int MostCandidates = 120;

    private readonly int[] candidates;
    private readonly Subset?[] best;

    /// <summary>A matrix for each size of subset.</summary>
    private readonly double[][][] scratch;

    public LinearSubsets(Sample sample, int most)
    {
        Vector<double> response = Standardised(sample.Response);
        Vector<double>[] columns = [.. sample.Columns.Select(Standardised)];
        candidates = [.. Enumerable.Range(0, columns.Length)
            .OrderByDescending(column => Math.Abs(columns[column] * response))
            .Take(MostCandidates)];
        best = new Subset?[most];
        Matrix<double> all =
            Matrix<double>.Build.DenseOfColumnVectors([.. candidates.Select(column => columns[column]), response]);
        Matrix<double> products = all.TransposeThisAndMultiply(all);
        scratch = [.. best.Select(_ => products.ToRowArrays())];
        Extend([], 0, products.ToRowArrays());
    }

    /// <summary>The best subset of each size that there is one of.</summary>
    public IEnumerable<Subset> BySize => best.OfType<Subset>();

    private static Vector<double> Standardised(double[] values)
    {
        Vector<double> centred = Vector<double>.Build.DenseOfArray(values) - values.Average();
        return values.Min() < values.Max() ? centred.Normalize(2) : centred * 0;
    }

    /// <summary>Returns the upper triangle of what is left from one column on, once that column is chosen.</summary>
    /// <param name="isLast">If one more column at most is chosen, the diagonal and the response are enough.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[][] Sweep(double[][] products, int chosen, double[][] left, bool isLast)
    {
        double[] pivot = products[chosen];
        for (int row = chosen + 1; row < products.Length; row++)
        {
            double factor = pivot[row] / pivot[chosen];
            left[row][row] = products[row][row] - factor * pivot[row];
            for (int column = isLast ? products.Length - 1 : row; column < products.Length; column++)
            {
                left[row][column] = products[row][column] - factor * pivot[column];
            }
        }

        return left;
    }

    /// <param name="products">Of the candidates and, last, the response, without the parts of the chosen ones.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Extend(int[] chosen, int first, double[][] products)
    {
        for (int next = first; next < candidates.Length; next++)
        {
            double[] row = products[next];
            if (row[next] < LeastOwnShare)
            {
                continue;
            }

            double unexplained = products[^1][^1] - row[^1] * row[^1] / row[next];
            if (!(best[chosen.Length]?.Unexplained <= unexplained))
            {
                best[chosen.Length] = new Subset([.. chosen, candidates[next]], unexplained);
            }

            if (chosen.Length + 1 < best.Length)
            {
                double[][] left = Sweep(products, next, scratch[chosen.Length], chosen.Length + 2 == best.Length);
                Extend([.. chosen, candidates[next]], next + 1, left);
            }
        }
    }
}
