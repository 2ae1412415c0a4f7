using System.Text.Json.Serialization;
using LidarGisBridge.Algorithms.Stands.Statistics;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>
/// A model as its file holds it. Every name here is part of that format, which docs/models.md describes, and a change
/// of meaning needs a new version.
/// </summary>
internal sealed record FittedModel
{
    public const string FormatName = "lidarbridge-model";
    public const int LatestVersion = 1;

    public string Format { get; init; } = FormatName;

    public int Version { get; init; } = LatestVersion;

    public required string Response { get; init; }

    public string? Unit { get; init; }

    public required Method Method { get; init; }

    /// <summary>It is for people, and is never read back.</summary>
    public string? Formula { get; init; }

    public required FitFigures Fit { get; init; }

    public required Predictor[] Predictors { get; init; }

    /// <summary>The intercept, then one for each predictor. Those of a power model apply to logarithms.</summary>
    public double[]? Coefficients { get; init; }

    public double[][]? Covariance { get; init; }

    /// <summary>The factor with which a power model comes back from logarithms.</summary>
    public double? Correction { get; init; }

    public required double ResidualVariance { get; init; }

    /// <summary>Whether no plot measured less than 0, so that no prediction does.</summary>
    public required bool IsAmount { get; init; }

    /// <summary>In square metres.</summary>
    public double? PlotArea { get; init; }

    /// <summary>The metres in one unit of the heights that it was fitted to.</summary>
    public double? HeightUnit { get; init; }

    /// <summary>The condition that the plots' points had to meet.</summary>
    public string? Where { get; init; }

    /// <summary>The flags with which the plots' points were read.</summary>
    public string? Filter { get; init; }

    public required FittedPlots Plots { get; init; }

    /// <summary>Of a random forest, as <see cref="RegressionTree.ToString"/> writes them.</summary>
    public string[]? Trees { get; init; }

    public Sample ToSample() => new(
        Plots.Measured,
        [.. Predictors.Select(predictor => predictor.Values)],
        Array.ConvertAll(Plots.Group, group => (int)group));

    public Regression ToRegression() => Method switch
    {
        Method.Linear => new LinearRegression(Coefficients!),
        Method.Power => new PowerRegression(Coefficients!, Correction!.Value, PowerRegression.LeastOf(ToSample())),
        _ => new RandomForest([.. Trees!.Select(tree => RegressionTree.Parse(tree, Predictors.Length))]),
    };

    public ModelVariance ToVariance() =>
        Method == Method.Linear ? new LinearVariance(Covariance!) : new BootstrapVariance(Method, ToSample());
}

internal sealed record Predictor
{
    public required string Name { get; init; }

    /// <summary>The expression that computes it from points, if that is known.</summary>
    public string? Definition { get; init; }

    /// <summary>The type of echoes that the definition applies to, unless it is all.</summary>
    public string? Echo { get; init; }

    public required double Minimum { get; init; }

    public required double Maximum { get; init; }

    /// <summary>One for each plot.</summary>
    public required double[] Values { get; init; }
}

/// <param name="N">The rows of the fit.</param>
/// <param name="LeftOut">The other rows of the table.</param>
/// <param name="Validation">The way of cross-validation, in words.</param>
/// <param name="RmseCvByMethod">For each method that was tried.</param>
internal sealed record FitFigures(
    int N,
    int LeftOut,
    [property: JsonPropertyName("r2")] double R2,
    double Rmse,
    double RmseCv,
    double BiasCv,
    string Validation,
    Dictionary<string, double> RmseCvByMethod,
    double? RmseCvPercent = null);

/// <summary>The rows of the fit, column by column.</summary>
/// <param name="Row">Its number in the table, from 1.</param>
/// <param name="Predicted">By the models that were fitted without it.</param>
/// <param name="X">NaN for a row without a place.</param>
internal sealed record FittedPlots(
    double[] Row, double[] Group, double[] Measured, double[] Predicted, double[]? X = null, double[]? Y = null);
