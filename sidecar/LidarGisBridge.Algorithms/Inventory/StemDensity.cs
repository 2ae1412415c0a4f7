using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>A raster with one more band, trees_per_ha, in the cells that have values.</summary>
internal sealed class StemDensity : RasterStage
{
    private readonly RasterStage metrics;
    private readonly FeatureStage tops;
    private readonly double perTree;

    public StemDensity(RasterStage metrics, FeatureStage tops, double perTree)
        : base(metrics.Layout, [.. metrics.Bands, "trees_per_ha"])
    {
        (this.metrics, this.tops, this.perTree) = (metrics, tops, perTree);
        Reads(metrics);
        Reads(tops);
    }

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var raster = new Raster(window, Bands.Count);
        chunk.Read(metrics, window).Cells.CopyTo(raster.Cells);
        Span<double> density = raster.Band(Bands.Count - 1);
        for (int index = 0; index < density.Length; index++)
        {
            density[index] = double.IsNaN(raster.Cells[index]) ? double.NaN : 0;
        }

        foreach (Feature top in chunk.Read(tops, Grid.BoxOf(window).Expand(Grid.Tolerance)))
        {
            (long column, long row) = (Grid.ColumnOf(top.Anchor.X), Grid.RowOf(top.Anchor.Y));
            if (window.Contains(column, row))
            {
                density[window.IndexOf(column, row)] += perTree;
            }
        }

        return raster;
    }
}
