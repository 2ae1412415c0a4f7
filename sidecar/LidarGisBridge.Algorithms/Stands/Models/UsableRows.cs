using LidarGisBridge.Algorithms.Stands.Statistics;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>
/// The rows and columns of a table that a model can be fitted to. It refuses a table that has too few.
/// </summary>
internal sealed class UsableRows
{
    /// <summary>With fewer plots, one of many candidates fits well by chance.</summary>
    public const int FewestForChoice = 8;

    private const int FewestRows = 5;
    private const int FewestGroups = 3;

    /// <summary>A candidate that lacks more than this share of values is given up, instead of those rows.</summary>
    private const double MostMissing = 0.02;

    private readonly ModelRequest request;

    public UsableRows(ModelRequest request)
    {
        this.request = request;
        FieldTable table = request.Table;
        int fewest = request.ChoosesPredictors ? FewestForChoice : Math.Max(FewestRows, request.Columns.Length + 3);
        double[] response = MeasurementsOf(table, request.Response, fewest);
        Dictionary<int, double[]> columns = request.Columns.ToDictionary(column => column, table.NumbersOf);
        int[] measured = [.. Enumerable.Range(0, response.Length).Where(row => !double.IsNaN(response[row]))];
        int[] described = Array.FindAll(measured, row => columns.Values.Any(column => !double.IsNaN(column[row])));
        double MissingShare(int column) =>
            (double)described.Count(row => double.IsNaN(columns[column][row])) / Math.Max(described.Length, 1);
        double limit = request.ChoosesPredictors ? Math.Max(MostMissing, request.Columns.Min(MissingShare)) : 1;

        Columns = Array.FindAll(request.Columns, column => MissingShare(column) <= limit);
        Rows = Array.FindAll(described, row => Columns.All(column => !double.IsNaN(columns[column][row])));
        (WithoutResponse, WithoutMetrics) = (response.Length - measured.Length, measured.Length - Rows.Length);
        Sample = new Sample(response, [.. Columns.Select(column => columns[column])], GroupsOf(request)).WithRows(Rows);
        Check(fewest);
    }

    public Sample Sample { get; }

    /// <summary>The table's row of each of the sample's.</summary>
    public int[] Rows { get; }

    /// <summary>The table's column of each of the sample's.</summary>
    public int[] Columns { get; }

    public int WithoutResponse { get; }

    public int WithoutMetrics { get; }

    /// <summary>
    /// Returns a response, with NaN where it is missing. It must be numbers, enough, and not all equal.
    /// </summary>
    public static double[] MeasurementsOf(FieldTable table, int column, int fewest)
    {
        double[] values = table.NumbersOf(column);
        double[] measured = Array.FindAll(values, value => !double.IsNaN(value));
        string name = table.Fields[column].Name;
        if (measured.Length < fewest)
        {
            throw new JobException(
                $"{table.Source} has too few rows with {name}: {measured.Length}, where the model needs {fewest} at "
                + "least; add plots, and aim for 30 or more.");
        }

        RequireVariation(measured, name, table);
        return values;
    }

    private static void RequireVariation(double[] values, string name, FieldTable table)
    {
        if (values.Min() == values.Max())
        {
            throw new JobException(
                $"{name} of {table.Source} is constant, {values[0]} in every row that is used; choose a field that "
                + "varies.");
        }
    }

    /// <summary>A row without a group is a group of its own.</summary>
    private static int[] GroupsOf(ModelRequest request)
    {
        var firstRows = new Dictionary<object, int>();
        return [.. request.Table.Rows.Select((row, index) =>
            request.Group is { } column && row.Values[column] is { } key && !firstRows.TryAdd(key, index + 1)
                ? firstRows[key]
                : index + 1)];
    }

    private void Check(int fewest)
    {
        FieldTable table = request.Table;
        if (Rows.Length < fewest)
        {
            throw new JobException(
                $"{table.Source} has too few rows with both {request.ResponseName} and lidar metrics: {Rows.Length}, "
                + $"where the model needs {fewest} at least; check that the plots lie inside the survey, or add some.");
        }

        if (Sample.Groups.Distinct().Count() < FewestGroups)
        {
            throw new JobException(
                $"group makes fewer than {FewestGroups} groups, too few to cross-validate; choose another field.");
        }

        RequireVariation(Sample.Response, request.ResponseName, table);
        string[] names = [.. Columns.Select(column => table.Fields[column].Name)];
        double[][] heights = [.. Sample.Columns.Where((_, index) => MetricNames.IsHeight(names[index]))];
        if (heights.Length > 0
            && heights.Min(column => column.Min()) * (request.HeightUnit ?? 1) > MetricNames.TallestTreeMetres)
        {
            throw new JobException(
                $"The metrics of {table.Source} are elevations, not heights above ground; run normalize_height and "
                + "compute them again.");
        }

        foreach ((string name, double[] values) in names.Zip(Sample.Columns))
        {
            if (!request.ChoosesPredictors || Sample.Columns.All(column => column.Min() == column.Max()))
            {
                RequireVariation(values, name, table);
            }
        }
    }
}
