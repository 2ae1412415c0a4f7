using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Canopy.Stages;

/// <summary>
/// A raster with its empty cells interpolated, as far as their centres lie within a cell of the cloud's hull.
/// </summary>
internal sealed class FilledGaps : RasterStage
{
    private readonly StoredRaster raster;
    private readonly Surface surface;
    private readonly Lazy<PolygonMask> hull;

    public FilledGaps(StoredRaster raster, Surface surface, RasterGrid grid)
        : base(raster.Layout, raster.Bands)
    {
        (this.raster, this.surface) = (raster, surface);
        hull = new(() => new PolygonMask([[.. grid.Footprint!.Value.Expand(Grid.CellSize + Grid.Tolerance).Corners]]));
        Reads(raster);
        Reads(surface);
    }

    public override Needs Needs =>
        base.Needs with { OutputMargin = surface.Interpolation.Gap, FinestCell = Grid.CellSize / 2 };

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        Raster filled = chunk.Read(raster, window).Crop(window);
        Point2 CenterOf(int index) => Grid.CenterOf(window.CellAt(index));
        int[] gaps = [.. Enumerable.Range(0, window.CellCount).Where(index =>
            double.IsNaN(filled.Cells[index]) && CenterOf(index) is var center && hull.Value.Contains(
                center.X, center.Y))];

        using var heights = new PooledArray<double>(gaps.Length);
        surface.Evaluate(
            chunk, new ListedQueries(gaps.Select(CenterOf), surface.Lattice), heights.Span, usesNearest: false);
        for (int gap = 0; gap < gaps.Length; gap++)
        {
            filled.Cells[gaps[gap]] = HighestPoint.ToMillimetres(surface.Lattice.Z.ToCoordinate(heights.Span[gap]));
        }

        return filled;
    }
}
