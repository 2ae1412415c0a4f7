using LidarGisBridge.Algorithms.Stands.Stages;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>The metrics with one more band, trees_per_ha: the trees of a cell over its surveyed hectares.</summary>
internal sealed class StemDensity : RasterStage
{
    /// <summary>The band keeps its number, however many metrics there are.</summary>
    private const int OwnBand = 7;

    /// <summary>In less of a cell, a single tree would count as thousands to the hectare.</summary>
    private const double LeastSurveyedShare = 0.1;

    private readonly InventoryLayers layers;
    private readonly FeatureStage tops;

    public StemDensity(InventoryLayers layers, FeatureStage tops)
        : base(
            layers.Metrics.Layout,
            [.. layers.Metrics.Bands.Take(OwnBand), "trees_per_ha", .. layers.Metrics.Bands.Skip(OwnBand)])
    {
        (this.layers, this.tops) = (layers, tops);
        Reads(layers.Metrics);
        Reads(layers.Surveyed);
        Reads(tops);
    }

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var raster = new Raster(window, Bands.Count);
        Raster metrics = chunk.Read(layers.Metrics, window);
        for (int band = 0; band < metrics.BandCount; band++)
        {
            metrics.Band(band).CopyTo(raster.Band(band < OwnBand ? band : band + 1));
        }

        (int[] counts, double[] shares) = (CountTrees(chunk, window), SurveyedShares(chunk, window));
        double hectares = Math.Pow(Grid.CellSize * layers.UnitLength, 2) / StandFigures.SquareMetresInHectare;
        for (int index = 0; index < counts.Length; index++)
        {
            if (!double.IsNaN(metrics.Cells[index]) && shares[index] >= LeastSurveyedShare)
            {
                raster.Band(OwnBand)[index] = counts[index] / (shares[index] * hectares);
            }
        }

        return raster;
    }

    private int[] CountTrees(Chunk chunk, CellWindow window)
    {
        int[] counts = new int[window.CellCount];
        foreach (Feature top in chunk.Read(tops, Grid.BoxOf(window).Expand(Grid.Tolerance)))
        {
            (long column, long row) = (Grid.ColumnOf(top.Anchor.X), Grid.RowOf(top.Anchor.Y));
            if (window.Contains(column, row))
            {
                counts[window.IndexOf(column, row)]++;
            }
        }

        return counts;
    }

    /// <summary>The two grids need not nest, so the surveyed cells are set against all that go to a cell.</summary>
    private double[] SurveyedShares(Chunk chunk, CellWindow window)
    {
        Grid fine = layers.Surveyed.Grid;
        CellWindow part = fine.Touching(Grid.BoxOf(window));
        using var everywhere = new Raster(part);
        everywhere.Cells.Fill(1);
        double[] Count(Raster cells) => SurveyedAreas.Count(cells, fine, part, [], Grid, window);
        return [.. Count(chunk.Read(layers.Surveyed, part))
            .Zip(Count(everywhere), (surveyed, all) => all > 0 ? surveyed / all : 1)];
    }
}
