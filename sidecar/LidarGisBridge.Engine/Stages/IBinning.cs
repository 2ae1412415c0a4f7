using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Engine.Stages;

/// <summary>
/// The way in which points go into the cells of a raster in any order. Such a raster needs neither chunks nor buffers:
/// blocks stream through it, and their tiles are merged.
/// </summary>
internal interface IBinning
{
    PointStage Points { get; }

    CellMerge Merge { get; }

    /// <summary>The grid that decides in which cell a position lies.</summary>
    Grid Bins { get; }

    void Bin(PointSet points, CellAccumulator cells);
}
