using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Algorithms.Stands.Stages;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Stands;

internal sealed class PredictModel : Algorithm
{
    public static readonly NumberParameter LowestTree = new("hmin", "Lowest tree", NumberRange.NotNegative)
    {
        Help = "Where nothing is this high, an amount is 0. With 0, the model decides there too.",
        DefaultMetres = 2,
        Unit = Unit.Height,
        IsAdvanced = true,
    };

    private static readonly InputParameter Table = new("table", "Or a layer or table", ParameterKind.AnyLayer)
    {
        Help = "Plots, stands or trees with the model's predictors as fields. It is the same as giving them as input.",
    };

    private static readonly InputParameter Model = new("model", "Model", ParameterKind.File)
    {
        Help = "A .json from fit_model or forest_inventory.",
        IsRequired = true,
    };

    private static readonly NumberParameter Resolution = new("res", "Cell size", NumberRange.Positive)
    {
        Help = "For points. By default a cell has the area of the model's plots.",
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = new("output", "Predicted map", ParameterKind.RasterOutput)
    {
        Help = "For points or a raster, a .tif or a .vrt. For a layer or table, the same as output_table.",
        Style = "prediction",
    };

    private static readonly OutputParameter TableOutput = new(
        "output_table", "Layer with predictions", ParameterKind.LayerOutput)
    {
        Help = "For a layer or table: a .gpkg, a .csv or another vector format, with every row and field of the input.",
        Style = "values",
    };

    public override Declaration Declaration { get; } = new("predict_model", "Apply a fitted model", Groups.Stands)
    {
        Help = """
            Applies a model from fit_model to a raster of metrics, to a layer or table, or to normalised points. For
            points it computes the metrics itself, in cells of the plots' area.

            The prediction has the name of the response, and extrapolated is 1 where a predictor lies outside the range
            of the plots. Amounts are never negative, and land without trees gets 0. A field of the input with one of
            these names is kept, with _input added to it.
            """,
        Example = "--input heights --model volume.json --output volume.tif",
        Tags = ["ABA", "wall-to-wall", "volume", "biomass", "map", "regression"],
        Reads = Reads.Anything,
        Parameters = [Table, Model, Resolution, LowestTree, Output, TableOutput],
    };

    /// <summary>A metric such as the greatest height means something else in a much larger or smaller area.</summary>
    public static void WarnOfCellSize(Step step, FittedModel model, double cellSize)
    {
        double metres = step.UnitLength(Unit.Length);
        double cellArea = Math.Pow(cellSize * metres, 2);
        if (cellArea / model.PlotArea is > 2 or < 0.5)
        {
            step.Warn($"The model of {model.Response} is for plots of {model.PlotArea:0} m², but a cell has "
                + $"{cellArea:0.#} m²; use cells of {Math.Sqrt(model.PlotArea!.Value) / metres:0}.");
        }
    }

    public override void Build(Step step)
    {
        FittedModel model = Model.Blame(() => ModelFile.Read(step, step.Get(Model)));
        bool hasInput = step.Has(Declaration.Input!);
        if (step.Has(Table) ? hasInput : !hasInput && !step.HasPoints)
        {
            throw Table.Error("predict_model needs either input or table; give one of the two.");
        }

        Stage input = step.Has(Table) ? step.Table(Table) : step.Input();
        if (input is FeatureStage features)
        {
            AddFields(step, model, features);
            return;
        }

        PredictedRaster map = input is RasterStage raster
            ? new(new ModelSource(new(model, raster.Bands, "input", step.Get(LowestTree), step.Crs)), raster)
            : new PointPredictors(step, (PointStage)input, model)
                .Predict(step.Arguments.Find(Resolution), step.Get(LowestTree));
        WarnOfCellSize(step, model, map.Grid.CellSize);
        step.Outputs.Write(Output, map);
    }

    private static void AddFields(Step step, FittedModel model, FeatureStage features)
    {
        string[] names = [.. features.Schema.Fields.Select(each => each.Name)];
        var applied = new AppliedModel(model, names, features.Layer?.Source ?? "input", step.Get(LowestTree), step.Crs);
        static double[] NumbersOf(object?[] values) =>
            [.. values.Select(one => FieldTable.NumberIn(one) ?? double.NaN)];
        if (features.Layer is { } layer)
        {
            Judge(step, applied, layer.Read().Select(row => NumbersOf(row.Values)));
        }

        step.Outputs.SetSubject(model.Response);
        Field[] added = [new(model.Response, FieldType.Real), new(PredictedRaster.Extrapolated, FieldType.Integer)];
        AddedFields.Write(step, step.Has(TableOutput) ? TableOutput : Output, features, added, values =>
            applied.Predict(NumbersOf(values)) is { Value: not double.NaN } prediction
                ? [prediction.Value, prediction.IsExtrapolated ? 1L : 0L]
                : [null, null]);
    }

    private static void Judge(Step step, AppliedModel model, IEnumerable<double[]> rows)
    {
        (long count, long missing, long elevations, long extrapolated) = (0, 0, 0, 0);
        foreach (double[] row in rows)
        {
            Prediction prediction = model.Predict(row);
            missing += double.IsNaN(prediction.Value) ? 1 : 0;
            if (!double.IsNaN(prediction.Value) && !prediction.IsTreeless)
            {
                count++;
                elevations += model.HasElevation(row) ? 1 : 0;
                extrapolated += prediction.IsExtrapolated ? 1 : 0;
            }
        }

        PredictedRaster.Judge(model.Model.Response, count, elevations, extrapolated, step.Warn);
        if (missing > 0)
        {
            step.Warn($"{missing:N0} rows lack a number for a predictor, and have no {model.Model.Response}.");
        }
    }
}
