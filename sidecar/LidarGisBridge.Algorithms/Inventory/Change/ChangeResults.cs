using LidarGisBridge.Engine.Collectors;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>What a comparison has stored by the time its tables and its report are written.</summary>
/// <param name="Canopy">The bands of <see cref="CanopyChange"/>.</param>
internal sealed record ChangeResults(
    AlignedFlights Flights, StoredRaster Canopy, StoredFeatures Trees, ChangeTally Tally)
{
    public double HectaresOf(long cells) => Math.Round(cells * Math.Pow(Flights.Scale.CellMetres / 100, 2), 6);
}
