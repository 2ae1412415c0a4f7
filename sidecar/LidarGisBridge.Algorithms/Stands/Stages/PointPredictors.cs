using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Stands.Stages;

/// <summary>Computes the predictors of a model from points, as they were computed for its plots.</summary>
internal sealed class PointPredictors(Step step, PointStage cloud, FittedModel model)
{
    private const double UsualCellMetres = 20;

    /// <summary>Returns the side of a cell with the area of a plot, to a round tenth of its size or so.</summary>
    public static double CellSizeFor(double plotArea, double unitLength)
    {
        double side = Math.Sqrt(plotArea) / unitLength;
        return Math.Round(side, side < 10 ? 1 : 0) is > 0 and var round ? round : side;
    }

    public PredictedRaster Predict(double? cellSize, double lowestTree)
    {
        if (model.Predictors.FirstOrDefault(predictor => predictor.Definition is null) is { } unknown)
        {
            throw new JobException(
                $"The model does not say how its predictor {unknown.Name} is computed from points; fit it again with "
                + "metrics set, or give a raster with a band of that name.");
        }

        DataWarnings.RefuseElevations(step, cloud);
        PointStage points = Filtered();
        RasterGrid grid = step.GridOver(points, cellSize ?? CellSizeOfPlots(), withHull: true);
        string[] echoes = [.. model.Predictors.Select(predictor => predictor.Echo ?? "all").Append("all").Distinct()];
        string items = string.Concat(model.Predictors.Select((each, index) => $"p{index}={each.Definition};"));
        RasterStage Metrics(string text, string[]? types = null, string? where = null) => new MetricRaster(
            step,
            points,
            grid,
            new GroupFormula(
                new("model", text),
                points.AttributeNames,
                types,
                where is null ? null : new ExpressionText("model", where),
                step.Runtime));

        // Whether land has trees is judged on all its points, also if the plots' metrics took only some.
        const string Top = "zmax=max(Z)";
        RasterStage[] rasters = model.Where is null || items.Length == 0
            ? [Metrics(items + Top, echoes)]
            : [Metrics(Top), Metrics(items, echoes, model.Where)];
        Dictionary<string, string> names = model.Predictors.Index().ToDictionary(
            each => $"p{each.Index}{(each.Item.Echo is { } echo ? $".{echo}" : "")}", each => each.Item.Name);
        string[] bands =
            [.. rasters.SelectMany(each => each.Bands).Select(band => names.GetValueOrDefault(band, band))];
        return new PredictedRaster(new ModelSource(new(model, bands, "input", lowestTree, step.Crs)), rasters);
    }

    /// <summary>Flags that thin, transform or pick a place belong to the run that they were given to.</summary>
    private PointStage Filtered()
    {
        if (model.Filter is { } flags && new ReadFilter(flags) is { IsCondition: true } filter
            && filter.Region == Box.Everything)
        {
            return cloud.Where(PointFilter.Of(filter, cloud.Header));
        }

        DataWarnings.OfNoise(step, cloud);
        return cloud;
    }

    private double CellSizeOfPlots()
    {
        if (model.PlotArea is null)
        {
            step.Warn($"The model does not say how large its plots are, so cells are {UsualCellMetres} m wide; set res "
                + "unless the plots have about that area.");
        }

        return CellSizeFor(model.PlotArea ?? UsualCellMetres * UsualCellMetres, step.UnitLength(Unit.Length));
    }
}
