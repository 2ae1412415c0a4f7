using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Stands;
using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Algorithms.Stands.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>
/// The models of an inventory and their maps. The plots' points are gathered in the pass that makes the canopy, and the
/// models are fitted before the pass that grows the crowns, so they add no pass.
/// </summary>
internal sealed class InventoryModels
{
    /// <summary>A plot whose points cover less of it lies on the rim, and they do not describe its trees.</summary>
    private const double LeastCoveredShare = 0.6;

    private readonly Step step;
    private readonly InventoryPlots plots;
    private readonly InventoryMetrics metrics;
    private readonly MetricRecipe recipe;
    private readonly GroupedPoints points;
    private readonly Lazy<double[][]> plotMetrics;

    public InventoryModels(Step step, InventoryPlots plots, InventoryMetrics metrics, PointStage heights, double lowest)
    {
        (this.step, this.plots, this.metrics) = (step, plots, metrics);
        recipe = new MetricRecipe(metrics.Text, null, PointFilter.WithoutNoise.Text, plots.RadiusMetres);
        GroupFormula formula = InventoryMetrics.FormulaOf(step, $"{metrics.Text}; covered=hull_area(X, Y)", heights);
        points = new GroupedPoints(heights, plots.Regions, formula.Attributes) { IgnoresArea = true };
        plotMetrics = new(() => Describe(formula));
        Sources = [.. plots.Responses.Select(response => new ModelSource(
            plots.Table.Fields[response.Column].Name, points, () => Fit(response.Column, response.Unit, lowest)))];
        Maps = [.. Sources.Select(source => step.Store(new PredictedRaster(source, metrics.Cells)))];
    }

    public ModelSource[] Sources { get; }

    public StoredRaster[] Maps { get; }

    private IEnumerable<Field> MetricFields => metrics.Cells.Bands.Select(name => new Field(name, FieldType.Real));

    public void Write()
    {
        foreach ((ModelSource source, StoredRaster map) in Sources.Zip(Maps))
        {
            step.Outputs.Write(InventoryOutputs.Prediction.For(source.Response), map);
            step.Outputs.Write(
                InventoryOutputs.Model.For(source.Response),
                (stream, _) => ModelFile.Write(source.Value.Model, stream),
                map);
        }

        Field[] added =
            [.. MetricFields, .. Sources.Select(each => new Field($"{each.Response}_predicted", FieldType.Real))];
        GeometryKind kind = Shapes.KindOf(plots.Table.Rows.Select(row => row.Shape));
        var schema = new FeatureSchema(kind, AddedFields.Join(step, plots.Table.Fields, added));
        step.Outputs.Write(InventoryOutputs.Plots, schema with { Description = recipe.ToJson() }, Rows, Maps);
    }

    private IEnumerable<Feature> Rows()
    {
        Dictionary<double, double>[] predictions = [.. Sources.Select(source => source.Value.Model.Plots)
            .Select(fitted => fitted.Row.Zip(fitted.Predicted).ToDictionary())];
        return plots.Table.Rows.Select((row, index) => AddedFields.Row(
            row.Shape,
            [
                .. row.Values,
                .. plotMetrics.Value[index],
                .. predictions.Select(byRow => byRow.GetValueOrDefault(index + 1, double.NaN)),
            ]));
    }

    /// <summary>The values are rounded as the cells' are, which also makes them the same for all chunks.</summary>
    private double[][] Describe(GroupFormula formula)
    {
        Dictionary<SortKey, double[]> found = points.Describe((_, group) => formula.Evaluate(group)).ToDictionary();
        double discArea = plots.Area / Math.Pow(step.UnitLength(Unit.Length), 2);
        return [.. plots.Table.Rows.Select((row, index) =>
            found.GetValueOrDefault(new SortKey(index)) is [.. var values, var covered]
            && covered >= LeastCoveredShare * (row.Shape.Area > 0 ? row.Shape.Area : discArea)
                ? Array.ConvertAll(values, value => (double)(float)value)
                : [.. MetricFields.Select(_ => double.NaN)])];
    }

    private AppliedModel Fit(int column, string? unit, double lowestHeight)
    {
        var table = new FieldTable(
            plots.Table.Source,
            [plots.Table.Fields[column], .. MetricFields],
            [.. plots.Table.Rows.Select((row, index) =>
                (row.Shape, (object?[])[row.Values[column], .. plotMetrics.Value[index]]))]);
        var request = new ModelRequest(table, Response: 0, [.. Enumerable.Range(1, metrics.Cells.Bands.Count)])
        {
            ChoosesPredictors = true,
            Unit = unit,
            Recipe = recipe,
            HeightUnit = step.UnitLength(Unit.Height),
            PlotArea = plots.Area,
        };
        FittedModel model = ModelFitter.Fit(request, step.Runtime);
        PredictModel.WarnOfCellSize(step, model, metrics.Cells.Grid.CellSize);
        return new AppliedModel(model, metrics.Cells.Bands, InventoryOutputs.Metrics.Name, lowestHeight, step.Crs);
    }
}
