using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Stages;

/// <summary>A raster. It is computed on an unbounded grid and cut to its extent once that is known.</summary>
internal abstract class RasterStage(Grid grid, params IReadOnlyList<string> bands) : Stage
{
    public Grid Grid => grid;

    public IReadOnlyList<string> Bands => bands;

    public override double Overhang => grid.CellSize;

    public override double FinestCell => grid.CellSize / Math.Sqrt(bands.Count);

    /// <summary>
    /// Values are rounded to this as they leave the stage, so a later stage sees what a file would hold.
    /// </summary>
    public virtual CellType Type => CellType.Float32;

    /// <summary>For a raster made from points, this is known only after the pass that computes it.</summary>
    public abstract CellWindow Extent { get; }

    /// <summary>Returns a raster of exactly this window.</summary>
    public abstract Raster Compute(Chunk chunk, CellWindow window);

    /// <summary>Gives each point the value of the cell that it lies in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(Chunk chunk, PointSet points, Span<double> values, int band = 0)
    {
        Raster raster = chunk.Read(this, grid.Touching(points.Bounds));
        (Grid rule, CellWindow window, Axis alongX, Axis alongY) =
            (grid, raster.Window, points.Lattice.X, points.Lattice.Y);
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
