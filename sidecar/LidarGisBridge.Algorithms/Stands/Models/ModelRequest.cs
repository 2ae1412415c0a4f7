using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Stands.Statistics;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>What is to be fitted to what. Fields are given by their columns in the table.</summary>
internal sealed record ModelRequest(FieldTable Table, int Response, int[] Columns)
{
    /// <summary>Whether the columns are candidates. Otherwise all of them are used.</summary>
    public required bool ChoosesPredictors { get; init; }

    /// <summary>Null for the one that does best.</summary>
    public Method? Method { get; init; }

    public int? Group { get; init; }

    public string? Unit { get; init; }

    public MetricRecipe? Recipe { get; init; }

    /// <inheritdoc cref="FittedModel.HeightUnit"/>
    public double? HeightUnit { get; init; }

    /// <inheritdoc cref="FittedModel.PlotArea"/>
    public double? PlotArea { get; init; }

    public string ResponseName => Table.Fields[Response].Name;
}
