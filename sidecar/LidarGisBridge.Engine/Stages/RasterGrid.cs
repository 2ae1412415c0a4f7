using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Stages;

/// <summary>The cells of a raster, and where it ends.</summary>
internal sealed record RasterGrid
{
    private readonly CellWindow? fixedExtent;

    /// <summary>Makes a grid whose extent is known beforehand, such as that of a file.</summary>
    public RasterGrid(Grid grid, CellWindow extent) => (Grid, fixedExtent) = (grid, extent);

    /// <summary>Makes a grid that covers a cloud, whose extent is known only once all points have been seen.</summary>
    public RasterGrid(Grid grid, Collector<ConvexHull> footprint) =>
        (Grid, Footprint, ExtentSource) = (grid, footprint, footprint);

    public Grid Grid { get; }

    /// <summary>The footprint of the cloud that the raster is made from, if it is made from one.</summary>
    public Collector<ConvexHull>? Footprint { get; init; }

    /// <summary>The footprint that the extent follows from, unless the extent is fixed.</summary>
    public Collector<ConvexHull>? ExtentSource { get; }

    /// <summary>
    /// Whether the extent is that of something else than the data, so that the data can go beyond it.
    /// </summary>
    public bool CutsData => fixedExtent is not null || ExtentSource != Footprint;

    public CellWindow Extent => fixedExtent ?? Grid.Covering(ExtentSource!.Value.Bounds);
}
