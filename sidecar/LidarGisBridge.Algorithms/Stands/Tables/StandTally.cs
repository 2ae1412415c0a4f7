using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Algorithms.Stands.Stages;
using LidarGisBridge.Algorithms.Stands.Statistics;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Stands.Tables;

/// <summary>The layers of an inventory that its figures come from.</summary>
/// <param name="Surveyed">It has a value wherever the land is surveyed.</param>
/// <param name="UnitLength">The metres in one horizontal unit.</param>
internal sealed record InventoryLayers(RasterStage Metrics, RasterStage Surveyed, double UnitLength)
{
    public (FeatureStage Layer, NumberField Height)? Trees { get; init; }

    public StandLayer? Stands { get; init; }

    public IReadOnlyList<ModelSource> Models { get; init; } = [];
}

/// <param name="Whole">All land in the area of interest, with or without a stand.</param>
/// <param name="AllStands">The stands together, with land in two of them counted twice.</param>
/// <param name="KnowsStandEffect">For each model, as <see cref="Estimator.KnowsStandEffect"/>.</param>
internal sealed record TalliedFigures(
    StandFigures Whole, StandFigures AllStands, StandFigures[] ByStand, bool[] KnowsStandEffect);

/// <summary>Sums the land, the trees and the predictions of each stand and of the whole survey.</summary>
internal sealed class StandTally : Collector<TalliedFigures>
{
    private const int WholeKey = -1;
    private const string Judged = "judged";
    private const string Elevations = "elevations";

    private readonly int coverBand;
    private (AppliedModel Model, ModelVariance Variance)[] models = [];

    public StandTally(InventoryLayers layers)
    {
        Layers = layers;
        coverBand = layers.Metrics.Bands.ToList().IndexOf("cover");
        Reads(layers.Metrics);
        Reads(layers.Surveyed, layers.Metrics.Grid.CellSize + Fine.CellSize);
        Stage?[] others = [layers.Trees?.Layer, layers.Stands, .. layers.Models];
        Array.ForEach([.. others.OfType<Stage>()], stage => Reads(stage));
    }

    public InventoryLayers Layers { get; }

    private Grid Fine => Layers.Surveyed.Grid;

    private Grid Coarse => Layers.Metrics.Grid;

    public override void Prepare(IStageContext context) =>
        models = [.. Layers.Models.Select(source => (source.Value, source.Value.Model.ToVariance()))];

    public override ITaskCollector Begin() => EachChunk(Tally);

    public override void Conclude(Counters counters)
    {
        if (counters[Elevations] > counters[Judged] / 2)
        {
            counters.Refuse(
                "The trees or metrics hold elevations, not heights above ground; make them from the points of "
                + "normalize_height, or with forest_inventory.");
        }
    }

    protected override TalliedFigures Merge(IReadOnlyList<PartialResult> results, IStageContext context)
    {
        double cellArea = Math.Pow(Coarse.CellSize * Layers.UnitLength, 2);
        Estimator[] estimators =
            [.. models.Select(each => new Estimator(each.Model.Model, each.Variance, Layers.Stands, cellArea))];
        StandFigures FiguresOf(IEnumerable<PartialResult> parts, bool isOneStand)
        {
            StandSums sums = parts.Aggregate(new StandSums(models), (all, part) => part.Read(all.AddSaved));
            return new StandFigures(sums, [.. estimators.Select((estimator, index) =>
                estimator.Estimate(sums.Predictions[index], sums.Terms[index], sums.Land.Surveyed, isOneStand))]);
        }

        ILookup<long, PartialResult> byStand = results.ToLookup(result => result.Key);
        var figures = new StandFigures[Layers.Stands?.All.Count ?? 0];
        context.Runtime.Workers.For(figures.Length, index => figures[index] = FiguresOf(byStand[index], true));
        return new TalliedFigures(
            FiguresOf(byStand[WholeKey], isOneStand: false),
            FiguresOf(results.Where(result => result.Key != WholeKey), isOneStand: figures.Length == 1),
            figures,
            [.. estimators.Select(estimator => estimator.KnowsStandEffect)]);
    }

    /// <summary>A chunk sums whole cells of the metrics, so that it knows what share of each a stand has.</summary>
    private void Tally(Chunk chunk, PartialResultWriter output)
    {
        Raster metrics = chunk.Read(Layers.Metrics, Coarse.OwnedBy(chunk.Core));
        CellWindow fine = Fine.Touching(Coarse.BoxOf(metrics.Window));
        using Raster surveyed = chunk.Read(Layers.Surveyed, fine).Crop(fine, bandCount: 1);
        chunk.Area.Mask(surveyed, Fine);
        double[] whole = SurveyedAreas.Count(surveyed, Fine, fine, [], Coarse, metrics.Window);
        var sums = new SortedDictionary<int, StandSums>();
        sums[WholeKey] = SumCells(metrics, whole, metrics.Window, whole);
        foreach (Stand stand in Layers.Stands?.Near(chunk.Core.Union(Fine.BoxOf(fine))) ?? [])
        {
            CellWindow part = fine.Intersect(Fine.Touching(stand.Bounds));
            CellWindow window = metrics.Window.Intersect(Coarse.Touching(Fine.BoxOf(part)));
            using var shares = new PooledArray<double>(part.CellCount);
            CellShares.Measure(stand.Rings, Fine, part, shares.Span);
            double[] counts = SurveyedAreas.Count(surveyed, Fine, part, shares.Span, Coarse, window);
            sums[stand.Index] = SumCells(metrics, whole, window, counts);
        }

        AddTrees(chunk, sums);
        CountElevations(chunk, metrics);
        foreach ((int key, StandSums part) in sums)
        {
            output.Write(chunk.Core, key, 1, part.Save);
        }
    }

    /// <param name="whole">The surveyed fine cells in each cell of the metrics.</param>
    /// <param name="counts">Those of them that count, in each cell of <paramref name="window"/>.</param>
    private StandSums SumCells(Raster metrics, double[] whole, CellWindow window, double[] counts)
    {
        double fineArea = Math.Pow(Fine.CellSize * Layers.UnitLength, 2);
        var sums = new StandSums(models);
        double[] row = new double[metrics.BandCount];
        foreach ((int index, double count) in counts.Index().Where(each => each.Item > 0))
        {
            (long column, long line) = window.CellAt(index);
            int cell = metrics.Window.IndexOf(column, line);
            PredictedRaster.ReadRow([metrics], cell, row);
            sums.AddCell(count * fineArea, count / whole[cell], coverBand < 0 ? double.NaN : row[coverBand], row);
        }

        return sums;
    }

    private void AddTrees(Chunk chunk, SortedDictionary<int, StandSums> sums)
    {
        if (Layers.Trees is not var (layer, heightField))
        {
            return;
        }

        double tallest = MetricNames.TallestTreeMetres / layer.Crs.VerticalUnitLength;
        (long count, long elevations) = (0, 0);
        foreach (Feature tree in chunk.Read(layer, chunk.Core))
        {
            if (heightField.Of(tree) is not double.NaN and var height && chunk.OwnsInArea(tree.Anchor))
            {
                (count, elevations) = (count + 1, elevations + (height > tallest ? 1 : 0));
                sums[WholeKey].AddTree(height);
                List<Stand> near = Layers.Stands?.Near(Box.Around(tree.Anchor)) ?? [];
                near.FindAll(stand => stand.Contains(tree.Anchor)).ForEach(stand => sums[stand.Index].AddTree(height));
            }
        }

        chunk.Count(this, Judged, count);
        chunk.Count(this, Elevations, elevations);
    }

    /// <summary>Without trees, only the metrics can tell that the survey was not normalised.</summary>
    private void CountElevations(Chunk chunk, Raster metrics)
    {
        double[] row = new double[metrics.BandCount];
        for (int cell = 0; cell < metrics.Window.CellCount && Layers.Trees is null; cell++)
        {
            if (PredictedRaster.ReadRow([metrics], cell, row)
                && chunk.OwnsInArea(Coarse.CenterOf(metrics.Window.CellAt(cell))))
            {
                chunk.Count(this, Judged, 1);
                chunk.Count(this, Elevations, models.Any(each => each.Model.HasElevation(row)) ? 1 : 0);
            }
        }
    }
}
