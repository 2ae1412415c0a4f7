using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>The later ground minus the earlier one after alignment, where both flights have been.</summary>
internal sealed class TerrainChange : RasterStage
{
    private readonly AlignedFlights flights;
    private readonly RasterStage canopy;

    /// <param name="canopy">The bands of <see cref="CanopyChange"/>.</param>
    public TerrainChange(AlignedFlights flights, RasterStage canopy)
        : base(canopy.Layout, "terrain_change")
    {
        (this.flights, this.canopy) = (flights, canopy);
        Reads(flights);
        Reads(canopy);
    }

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        if (window.IsEmpty)
        {
            return new Raster(window);
        }

        Raster change = flights.GroundDifference(chunk, window);
        ReadOnlySpan<double> covered = chunk.Read(canopy, window).Band(CanopyChange.CoveredBand);
        Span<double> cells = change.Cells;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            cells[cell] = covered[cell] > 0 ? Math.Round(cells[cell] - flights.Alignment.Offset, 3) : double.NaN;
        }

        return change;
    }
}
