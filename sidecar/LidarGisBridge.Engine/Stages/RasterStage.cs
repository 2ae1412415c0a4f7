using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Stages;

/// <summary>A raster. It is computed on an unbounded grid, and cut to its extent when it is stored.</summary>
internal abstract class RasterStage : Stage
{
    protected RasterStage(RasterGrid layout, params IReadOnlyList<string> bands)
    {
        (Layout, Bands) = (layout, bands);
        foreach (Collector footprint in new[] { layout.Footprint, layout.ExtentSource }.OfType<Collector>().Distinct())
        {
            Implies(footprint);
        }
    }

    /// <summary>A raster that is derived from this one passes this to its own constructor.</summary>
    public RasterGrid Layout { get; }

    public Grid Grid => Layout.Grid;

    /// <summary>
    /// The cells of the raster. If it is made from points, they are known only after the pass that computes it.
    /// </summary>
    public CellWindow Extent => Layout.Extent;

    public IReadOnlyList<string> Bands { get; }

    public override Needs Needs =>
        base.Needs with { Overhang = Grid.CellSize, FinestCell = Grid.CellSize / Math.Sqrt(Bands.Count) };

    /// <summary>
    /// Values are rounded to this as they leave the stage, so a later stage sees what a file would hold.
    /// </summary>
    public virtual CellType Type => CellType.Float32;

    /// <summary>Whether it can have values beyond its extent, which a later step of a pipeline must not see.</summary>
    public virtual bool ExceedsExtent => !IsStored && Layout.CutsData;

    /// <summary>How its cells take values from points in any order; null if it needs whole chunks.</summary>
    public virtual IBinning? Binning => null;

    /// <summary>Returns a raster of exactly this window.</summary>
    public abstract Raster Compute(Chunk chunk, CellWindow window);

    /// <summary>Returns boxes that hold all values of a stored raster in a region.</summary>
    public virtual IEnumerable<Box> DataBoxesIn(Box region) => [IsStored ? Grid.BoxOf(Extent) : Box.Everything];

    /// <summary>
    /// A window ends at a cell border: up to a cell beyond a region, or half a cell if it goes by centres.
    /// </summary>
    public sealed override Demand DemandOn(StageInput input, Demand own)
    {
        double cells = (own.IsOwnedCellsOnly ? 0.501 : 1.001) - (input.IsFromCellCentres ? 0.5 : 0);
        return base.DemandOn(input, own with { Margin = own.Margin + cells * Grid.CellSize });
    }

    /// <summary>Gives each point the value of the cell that it lies in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(Chunk chunk, PointSet points, Span<double> values, int band = 0)
    {
        Raster raster = chunk.Read(this, Grid.Touching(points.Bounds));
        (Grid rule, CellWindow window, Axis alongX, Axis alongY) =
            (Grid, raster.Window, points.Lattice.X, points.Lattice.Y);
        ReadOnlySpan<double> cells = raster.Band(band);
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        for (int index = 0; index < values.Length; index++)
        {
            long column = rule.ColumnOf(alongX.ToCoordinate(x[index]));
            values[index] = cells[window.IndexOf(column, rule.RowOf(alongY.ToCoordinate(y[index])))];
        }
    }
}
