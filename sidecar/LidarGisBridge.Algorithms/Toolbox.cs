using LidarGisBridge.Algorithms.Canopy;
using LidarGisBridge.Algorithms.Collections;
using LidarGisBridge.Algorithms.Files;
using LidarGisBridge.Algorithms.Inventory;
using LidarGisBridge.Algorithms.Terrain;
using LidarGisBridge.Algorithms.Trees;

namespace LidarGisBridge.Algorithms;

/// <summary>The list of algorithms, in the order of the manual.</summary>
internal static class Toolbox
{
    public static IReadOnlyList<Algorithm> All { get; } =
    [
        new ForestInventory(),
        new SimulateForest(),

        new RasterizeTerrain(),
        new NormalizeHeight(),

        new RasterizeCanopy(),
        new FillCanopy(),

        new LocateTrees(),
        new SegmentTreesDalponte2016(),

        new LasInfo(),
        new ConvertPoints(),
        new ExportPoints(),
        new AssignCrs(),
        new AddAttribute(),
        new RemoveAttribute(),

        new CatalogIndex(),
        new CatalogChunks(),
        new CatalogIntersect(),
        new CatalogRetile(),
        new BuildVpc(),
        new WriteLax(),
        new RunPipeline(),
    ];

    /// <summary>Takes the id with hyphens too, as the command line spells it.</summary>
    public static Algorithm Find(string id) =>
        All.FirstOrDefault(algorithm => algorithm.Declaration.Id == id.Replace('-', '_')) ?? throw new UsageException(
            $"There is no algorithm {id}; " + Spelling.Suggest(
                id,
                All.Select(algorithm =>
                    algorithm.Declaration.Id.Replace('_', id.Contains('_', StringComparison.Ordinal) ? '_' : '-')),
                "lidarbridge list shows them"));
}

internal static class Groups
{
    public const string Inventory = "Forest inventory";
    public const string Terrain = "Terrain";
    public const string Canopy = "Canopy";
    public const string Trees = "Trees";
    public const string Files = "Files";
    public const string Collections = "Collections";
}
