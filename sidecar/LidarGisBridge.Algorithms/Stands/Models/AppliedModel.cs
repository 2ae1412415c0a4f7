using System.Text.RegularExpressions;
using LidarGisBridge.Algorithms.Stands.Statistics;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <param name="Value">NaN where a predictor is missing.</param>
/// <param name="IsTreeless">Whether it is 0 because nothing grows there, whatever the model says.</param>
internal readonly record struct Prediction(double Value, bool IsExtrapolated, bool IsTreeless);

/// <summary>A model that knows where its predictors are among some bands or fields. Any thread may use it.</summary>
internal sealed class AppliedModel
{
    /// <summary>A raster holds a plot's own value in single precision, and that is no extrapolation.</summary>
    private const double RangeSlack = 1e-6;

    /// <summary>
    /// The metrics that show land to be without trees, the surest first, each with the share of the lowest tree's
    /// height that it stays under there. Cover must be 0.
    /// </summary>
    private static readonly (string Pattern, double Share)[] SignsOfNoTrees =
        [("^zmax$", 1), ("^(cover|pzabove2)$", 1e-9), (@"^zq9\d$", 1), (@"^(zmean|zq\d+)$", 0.1)];

    private readonly Regression regression;
    private readonly int[] places;
    private readonly int[] heightPlaces;
    private readonly (int Place, double Limit)? treeless;
    private readonly double tallest;

    /// <param name="names">Of the values in a row that it is given.</param>
    /// <param name="source">How messages call the input.</param>
    /// <param name="lowestTree">In the unit of the data; 0 takes no land for treeless.</param>
    public AppliedModel(FittedModel model, IReadOnlyList<string> names, string source, double lowestTree, DataCrs crs)
    {
        (Model, regression) = (model, model.ToRegression());
        places = [.. model.Predictors.Select(predictor => PlaceOf(predictor.Name, names, source))];
        heightPlaces = Array.FindAll(places, place => MetricNames.IsHeight(names[place]));
        double unit = crs.System is null ? model.HeightUnit ?? 1 : crs.VerticalUnitLength;
        if (Math.Abs(unit / (model.HeightUnit ?? unit) - 1) > 0.01)
        {
            throw new JobException(
                $"The model of {model.Response} was fitted to heights in {UnitName(model.HeightUnit!.Value)}, but "
                + $"those of {source} are in {UnitName(unit)}; fit it to plots of this survey.");
        }

        tallest = MetricNames.TallestTreeMetres / unit;
        treeless = model.IsAmount && lowestTree > 0 ? SignOfNoTrees(names, lowestTree) : null;
    }

    public FittedModel Model { get; }

    public Prediction Predict(ReadOnlySpan<double> row)
    {
        Span<double> values = stackalloc double[places.Length];
        Gather(row, values);
        (bool isMissing, bool isOutside) = (false, false);
        for (int index = 0; index < values.Length; index++)
        {
            Predictor predictor = Model.Predictors[index];
            double slack = RangeSlack * Math.Abs(values[index]);
            isMissing |= double.IsNaN(values[index]);
            isOutside |= values[index] < predictor.Minimum - slack || values[index] > predictor.Maximum + slack;
        }

        if (treeless is { } sign && row[sign.Place] < sign.Limit)
        {
            return new Prediction(0, isOutside, IsTreeless: true);
        }

        double value = isMissing ? double.NaN : regression.Predict(values);
        return new Prediction(Model.IsAmount ? Math.Max(value, 0) : value, isOutside, IsTreeless: false);
    }

    /// <summary>Picks the predictors from a row, in the model's order.</summary>
    public void Gather(ReadOnlySpan<double> row, Span<double> predictors)
    {
        for (int index = 0; index < places.Length; index++)
        {
            predictors[index] = row[places[index]];
        }
    }

    /// <summary>Whether a predictor that is a height is beyond any tree.</summary>
    public bool HasElevation(ReadOnlySpan<double> row)
    {
        foreach (int place in heightPlaces)
        {
            if (row[place] > tallest)
            {
                return true;
            }
        }

        return false;
    }

    private static string UnitName(double metres) => metres == 1 ? "metres" : "feet";

    private int PlaceOf(string predictor, IReadOnlyList<string> names, string source) =>
        names.ToList().FindIndex(name => name.Equals(predictor, StringComparison.OrdinalIgnoreCase)) is >= 0 and var at
            ? at
            : throw new JobException(
                $"The model of {Model.Response} needs the predictor {predictor}, which {source} lacks; compute the "
                + "same metrics as for its plots, or apply the model to the normalised points with predict_model.");

    /// <summary>A name without its z, such as max, counts only if it is a predictor.</summary>
    private (int, double)? SignOfNoTrees(IReadOnlyList<string> names, double lowestTree)
    {
        bool Matches(int place, string pattern) => Regex.IsMatch(
            heightPlaces.Contains(place) ? $"z{names[place].TrimStart('z', 'Z')}" : names[place],
            pattern,
            RegexOptions.IgnoreCase);
        return SignsOfNoTrees
            .SelectMany(sign => Enumerable.Range(0, names.Count)
                .Where(place => Matches(place, sign.Pattern))
                .Select(place => ((int, double)?)(place, sign.Share * lowestTree)))
            .FirstOrDefault();
    }
}
