using LidarGisBridge.Algorithms.Stands.Statistics;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>What is needed to show a model to people.</summary>
internal static class ModelDisplay
{
    public static string FormulaOf(FittedModel model)
    {
        string[] names = [.. model.Predictors.Select(predictor => predictor.Name)];
        IEnumerable<(string Name, double Value)> terms = names.Zip(model.Coefficients?.Skip(1) ?? []);
        return $"{model.Response} = " + model.Method switch
        {
            Method.Linear => $"{model.Coefficients![0]:G6}" + string.Concat(
                terms.Select(term => $" {(term.Value < 0 ? '-' : '+')} {Math.Abs(term.Value):G6} * {term.Name}")),
            Method.Power => $"{model.Correction * Math.Exp(model.Coefficients![0]):G6}"
                + string.Concat(terms.Select(term => $" * {term.Name}^{term.Value:G6}")),
            _ => $"the mean of {model.Trees!.Length} regression trees on {string.Join(", ", names)}",
        };
    }

    /// <summary>Returns equal ranges for two axes, which hold the plots' measurements and predictions.</summary>
    public static Box SquareAround(FittedModel model)
    {
        double[] values = [.. model.Plots.Measured, .. model.Plots.Predicted];
        (double low, double high) = (values.Min(), values.Max());
        return new Box(low, low, high, high).Expand(0.05 * (high - low));
    }

    /// <summary>Returns a caption for an axis, with the unit if that is known.</summary>
    public static string Caption(string words, FittedModel model) =>
        model.Unit is null ? words : $"{words} ({model.Unit})";
}
