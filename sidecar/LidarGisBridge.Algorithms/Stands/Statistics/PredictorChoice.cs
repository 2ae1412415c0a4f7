using MathNet.Numerics;

namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>Some columns, and the share of the response's variance that they leave unexplained.</summary>
internal readonly record struct Subset(int[] Columns, double Unexplained);

/// <summary>
/// Chooses among the best subsets of each size by the extended Bayesian information criterion (Chen and Chen 2008, with
/// gamma 0.5), which asks more of a predictor the more candidates there are.
/// </summary>
internal static class PredictorChoice
{
    /// <summary>What a perfect fit leaves is rounding, and more predictors must not win by reducing that.</summary>
    private const double LeastUnexplained = 1e-12;

    /// <summary>Returns the chosen columns, of which there is one at least unless all are constant.</summary>
    public static int[] Choose(Method method, Sample sample, int most) => method switch
    {
        Method.Linear => Best(sample, new LinearSubsets(sample, most).BySize, parametersOfEach: 1),
        Method.Power => ChooseInLogarithms(sample, most),
        _ => ChooseForForest(sample, most),
    };

    private static int[] ChooseInLogarithms(Sample sample, int most)
    {
        int[] usable = PowerRegression.UsableColumns(sample);
        Sample logarithms = PowerRegression.LogarithmsOf(sample.WithColumns(usable));
        return logarithms.Count < 2 ? [] : [.. Choose(Method.Linear, logarithms, most).Select(place => usable[place])];
    }

    /// <summary>
    /// Adds one predictor at a time, judged by the means of classes with equal counts, which follow any curve as trees
    /// do. A forest suffers less from a weak predictor than a formula does, so a class counts as half a parameter.
    /// </summary>
    private static int[] ChooseForForest(Sample sample, int most)
    {
        int classCount = Math.Clamp((int)Math.Cbrt(sample.Count), 2, 12);
        Dictionary<int, int[]> classes = sample.Columns.Index()
            .Where(column => column.Item.Min() < column.Item.Max())
            .ToDictionary(column => column.Index, column => ClassesOf(column.Item, classCount));
        double[] left = WithoutMeans(sample.Response, new int[sample.Count], 1);
        double total = SquaresOf(left);
        List<Subset> subsets = [];
        while (subsets.Count < most && classes.Count > 0)
        {
            int column = classes.MinBy(each => SquaresOf(WithoutMeans(left, each.Value, classCount))).Key;
            left = WithoutMeans(left, classes[column], classCount);
            classes.Remove(column);
            subsets.Add(new Subset([.. subsets.LastOrDefault().Columns ?? [], column], SquaresOf(left) / total));
        }

        return Best(sample, subsets, classCount / 2);
    }

    private static int[] Best(Sample sample, IEnumerable<Subset> subsets, int parametersOfEach) => subsets
        .OrderBy(subset => sample.Count * Math.Log(Math.Max(subset.Unexplained, LeastUnexplained))
            + subset.Columns.Length * parametersOfEach * Math.Log(sample.Count)
            + SpecialFunctions.BinomialLn(sample.Columns.Length, subset.Columns.Length))
        .Select(subset => subset.Columns)
        .FirstOrDefault([]);

    private static int[] ClassesOf(double[] values, int classCount)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return Array.ConvertAll(values, value => Array.BinarySearch(sorted, value) * classCount / sorted.Length);
    }

    private static double[] WithoutMeans(double[] values, int[] classes, int classCount)
    {
        (double[] sums, int[] counts) = (new double[classCount], new int[classCount]);
        for (int row = 0; row < values.Length; row++)
        {
            sums[classes[row]] += values[row];
            counts[classes[row]]++;
        }

        return [.. values.Select((value, row) => value - sums[classes[row]] / counts[classes[row]])];
    }

    private static double SquaresOf(double[] values) => values.Sum(value => value * value);
}
