using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Templates;

/// <summary>A raster whose cells take values from points in any order, so that it streams.</summary>
internal abstract class BinnedRaster : RasterStage, IBinning
{
    private readonly double reach;

    /// <param name="reach">How far from a point the cells are that it can go to.</param>
    protected BinnedRaster(PointStage points, RasterGrid grid, string band, ColumnSet columns, double reach = 0)
        : base(grid, band)
    {
        Points = points;
        this.reach = reach;
        Reads(points, reach, columns);
    }

    public PointStage Points { get; }

    public abstract CellMerge Merge { get; }

    public virtual Grid Bins => Grid;

    public sealed override IBinning Binning => this;

    public override bool ExceedsExtent => reach > 0 || base.ExceedsExtent;

    public override Needs Needs => base.Needs with { OutputMargin = reach };

    public abstract void Bin(PointSet points, CellAccumulator cells);

    public sealed override Raster Compute(Chunk chunk, CellWindow window)
    {
        using var cells = new CellAccumulator(Bins, Merge);
        Bin(chunk.Read(Points, Grid.BoxOf(window).Expand(reach)), cells);
        var raster = new Raster(window);
        raster.Cells.Fill(Merge.Empty);
        foreach (Raster tile in cells.Tiles())
        {
            Merge.Apply(tile, raster, 0);
        }

        return raster;
    }
}
