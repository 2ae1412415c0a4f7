using LidarGisBridge.Algorithms.Classification;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Collectors;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>What an inventory has stored by the time its report is written.</summary>
internal sealed record InventoryResults(
    KnownGround Source,
    StoredRaster Terrain,
    StoredRaster Canopy,
    StoredFeatures Trees,
    StoredFeatures Crowns,
    StandTally Tally,
    double LowestHeight)
{
    /// <summary>One for each model of the tally.</summary>
    public IReadOnlyList<StoredRaster> Maps { get; init; } = [];

    /// <summary>How the inventory was made, for the report's last table. They are listed when it is written.</summary>
    public Func<IEnumerable<(string Name, string Value)>> Methods { get; init; } = () => [];

    public Stage[] Stages => [Terrain, Canopy, Trees, Crowns, Tally, .. Maps];
}
