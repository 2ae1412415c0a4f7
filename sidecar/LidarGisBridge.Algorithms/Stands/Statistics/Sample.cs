namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <summary>The rows that a model is fitted to. No value is missing.</summary>
/// <param name="Columns">The values of each predictor.</param>
/// <param name="Groups">Rows with one number stay together in cross-validation and in a bootstrap.</param>
internal sealed record Sample(double[] Response, double[][] Columns, int[] Groups)
{
    public int Count => Response.Length;

    /// <summary>The rows of each group, in the order in which the groups first appear.</summary>
    public int[][] RowsByGroup() =>
        [.. Enumerable.Range(0, Count).GroupBy(row => Groups[row]).Select(group => group.ToArray())];

    public double[] PredictorsOf(int row) => [.. Columns.Select(column => column[row])];

    public Sample WithRows(int[] rows) =>
        new(Pick(Response, rows), [.. Columns.Select(column => Pick(column, rows))], Pick(Groups, rows));

    public Sample WithColumns(int[] columns) => this with { Columns = Pick(Columns, columns) };

    /// <summary>Draws as many groups as there are, with replacement.</summary>
    public Sample Resample(int seed)
    {
        var random = new SplitMix64(seed);
        int[][] groups = RowsByGroup();
        return WithRows([.. groups.SelectMany(_ => groups[random.Below(groups.Length)])]);
    }

    private static T[] Pick<T>(T[] values, int[] places)
    {
        var picked = new T[places.Length];
        for (int index = 0; index < places.Length; index++)
        {
            picked[index] = values[places[index]];
        }

        return picked;
    }
}
