using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Stands.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Metrics;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>The metrics that an inventory computes, in cells and in field plots alike.</summary>
internal sealed class InventoryMetrics
{
    public static readonly NumberParameter Resolution = new(
        "metrics_res", "Cell size of the metrics", NumberRange.Positive)
    {
        Help = "The side of a cell of the metrics. With plots, a cell has their area unless this is set.",
        Unit = Unit.Length,
        DefaultMetres = 20,
    };

    /// <summary>
    /// First returns depend least on the scanner. The mean of their squared heights grows much as volume does.
    /// </summary>
    private const string ForModels =
        "; zq75=quantile(Z, 0.75); zmean_first=mean(Z[ReturnNumber <= 1]); zsq_first=mean(Z[ReturnNumber <= 1]^2)";

    /// <param name="plotArea">In square metres, if models are fitted.</param>
    public InventoryMetrics(Step step, PointStage points, PointStage heights, double lowestHeight, double? plotArea)
    {
        Text = "zmean=mean(Z); zsd=sd(Z); zq25=quantile(Z, 0.25); zq50=median(Z); zq95=quantile(Z, 0.95); zmax=max(Z); "
            + $"cover=mean(Z[ReturnNumber <= 1] >= {lowestHeight}){(plotArea is null ? "" : ForModels)}";
        double cellSize = plotArea is { } area && !step.Has(Resolution)
            ? PointPredictors.CellSizeFor(area, step.UnitLength(Unit.Length))
            : step.Get(Resolution);
        RasterGrid grid = step.GridOver(points, cellSize, withHull: true);
        Cells = step.Store(new MetricRaster(step, heights, grid, FormulaOf(step, Text, heights)));
    }

    /// <summary>The metrics as plot_metrics would take them.</summary>
    public string Text { get; }

    public StoredRaster Cells { get; }

    public static GroupFormula FormulaOf(Step step, string text, PointStage heights) =>
        new(new(InventoryOutputs.Metrics.Name, text), heights.AttributeNames, run: step.Runtime);
}
