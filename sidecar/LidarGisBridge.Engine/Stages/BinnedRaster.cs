using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Stages;

/// <summary>
/// A raster whose cells take values from points in any order, so that it needs neither chunks nor buffers: blocks
/// stream through it, and their tiles are merged.
/// </summary>
internal abstract class BinnedRaster : RasterStage
{
    private readonly PointGrid grid;
    private readonly double reach;

    /// <param name="reach">How far from a point the cells are that it can go to.</param>
    protected BinnedRaster(PointStage points, PointGrid grid, string band, ColumnSet columns, double reach = 0)
        : base(grid.Grid, band)
    {
        Points = points;
        this.grid = grid;
        this.reach = reach;
        Reads(points, reach, columns);
        Implies(grid.Footprint);
    }

    public PointStage Points { get; }

    /// <summary>Whether it can have values beyond its extent, which a later stage must not see.</summary>
    public bool Overhangs => reach > 0;

    public abstract CellMerge Merge { get; }

    /// <summary>The grid as it takes positions.</summary>
    public virtual Grid Bins => Grid;

    public override CellWindow Extent => grid.Extent;

    public override double Spill => reach;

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
