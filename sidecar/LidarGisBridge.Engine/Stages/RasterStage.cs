using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Stages;

/// <summary>A raster. It is computed on an unbounded grid and cut to its extent once that is known.</summary>
internal abstract class RasterStage(Grid grid, params IReadOnlyList<string> bands) : Stage
{
    public Grid Grid => grid;

    public IReadOnlyList<string> Bands => bands;

    /// <summary>
    /// Values are rounded to this as they leave the stage, so a later stage sees what a file would hold.
    /// </summary>
    public virtual CellType Type => CellType.Float32;

    /// <summary>For a raster made from points, this is known only after the pass that computes it.</summary>
    public abstract CellWindow Extent { get; }

    /// <summary>Returns a raster of exactly this window.</summary>
    public abstract Raster Compute(Chunk chunk, CellWindow window);
}
