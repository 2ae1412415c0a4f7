using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Stands.Stages;

/// <summary>A model's prediction for each cell of some rasters of metrics, and whether it is extrapolated.</summary>
internal sealed class PredictedRaster : RasterStage
{
    public const string Extrapolated = "extrapolated";

    private const string Predicted = "predicted";
    private const string Elevations = "elevations";

    private readonly RasterStage[] metrics;
    private readonly ModelSource model;

    /// <param name="metrics">Rasters on one grid, whose bands together make the rows that the model is given.</param>
    public PredictedRaster(ModelSource model, params RasterStage[] metrics)
        : base(metrics[0].Layout, model.Response, Extrapolated)
    {
        (this.metrics, this.model) = (metrics, model);
        Array.ForEach(metrics, raster => Reads(raster));
        Reads(model);
    }

    /// <summary>Refuses metrics of a cloud that was not normalised, and warns of a model that does not suit.</summary>
    public static void Judge(string response, long count, long elevations, long extrapolated, Action<string> warn)
    {
        if (elevations > count / 2)
        {
            throw new JobException(
                $"The metrics are elevations, but the model of {response} needs heights above ground; run "
                + "normalize_height and compute them again.");
        }

        if (extrapolated > count / 2)
        {
            warn($"{100.0 * extrapolated / count:0} % of the predictions of {response} are extrapolated; measure "
                + "plots in forest like this, and check that the metrics are of heights above ground.");
        }
    }

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        Raster[] inputs = [.. metrics.Select(raster => chunk.Read(raster, window))];
        var result = new Raster(window, Bands.Count);
        double[] row = new double[inputs.Sum(input => input.BandCount)];
        (long count, long elevations, long extrapolated) = (0, 0, 0);
        for (int cell = 0; cell < window.CellCount; cell++)
        {
            if (!ReadRow(inputs, cell, row) || model.Value.Predict(row) is not { Value: not double.NaN } prediction)
            {
                continue;
            }

            (result.Band(0)[cell], result.Band(1)[cell]) = (prediction.Value, prediction.IsExtrapolated ? 1 : 0);
            if (!prediction.IsTreeless && chunk.OwnsInArea(Grid.CenterOf(window.CellAt(cell))))
            {
                count++;
                elevations += model.Value.HasElevation(row) ? 1 : 0;
                extrapolated += prediction.IsExtrapolated ? 1 : 0;
            }
        }

        chunk.Count(this, Predicted, count);
        chunk.Count(this, Elevations, elevations);
        chunk.Count(this, Extrapolated, extrapolated);
        return result;
    }

    public override void Conclude(Counters counters) =>
        Judge(model.Response, counters[Predicted], counters[Elevations], counters[Extrapolated], counters.Warn);

    /// <summary>Puts the bands of a cell one after another. Returns whether any has a value.</summary>
    public static bool ReadRow(ReadOnlySpan<Raster> inputs, int cell, Span<double> row)
    {
        (int place, bool hasValue) = (0, false);
        foreach (Raster input in inputs)
        {
            for (int band = 0; band < input.BandCount; band++)
            {
                hasValue |= !double.IsNaN(row[place++] = input.Band(band)[cell]);
            }
        }

        return hasValue;
    }
}
