using LidarGisBridge.Algorithms.Canopy;
using LidarGisBridge.Algorithms.Classification;
using LidarGisBridge.Algorithms.Collections;
using LidarGisBridge.Algorithms.Eaarl;
using LidarGisBridge.Algorithms.Files;
using LidarGisBridge.Algorithms.Inventory;
using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Algorithms.Points;
using LidarGisBridge.Algorithms.Sensor;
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
        new ClassifyGroundSmrf(),
        new ClassifyGroundPmf(),
        new ClassifyGroundCsf(),
        new ClassifyGroundMcc(),
        new ClassifyGroundPtd(),
        new ClassifyNoiseSor(),
        new ClassifyNoiseIvf(),
        new ClassifyPoi(),

        new RasterizeTerrain(),
        new NormalizeHeight(),
        new UnnormalizeHeight(),

        new RasterizeCanopy(),
        new FillCanopy(),
        new RasterizeDensity(),
        new SmoothHeight(),
        new UnsmoothHeight(),
        new PixelMetrics(),
        new PlotMetrics(),
        new PolygonMetrics(),
        new HexagonMetrics(),
        new CloudMetrics(),
        new VoxelMetrics(),
        new PointMetrics(),
        new PointEigenvalues(),
        new VerticalProfile(),
        new RumpleIndex(),

        new LocateTrees(),
        new SegmentTreesDalponte2016(),
        new SegmentTreesSilva2016(),
        new SegmentTreesWatershed(),
        new SegmentTreesLi2012(),
        new CrownMetrics(),
        new SnapTrees(),
        new MatchTrees(),
        new SegmentSnags(),
        new SegmentShapes(),
        new FilterPoints(),
        new FilterDuplicates(),
        new ClipRoi(),
        new ClipTransect(),
        new DecimatePoints(),
        new VoxelizePoints(),
        new MergeSpatial(),
        new Reproject(),
        new RetrievePulses(),
        new RetrieveFlightlines(),
        new RetrieveScanlines(),
        new TrackSensor(),
        new NormalizeIntensity(),
        new InterpretWaveform(),
        new MergeMultispectral(),

        new DrawCloud(),
        new DrawTransect(),
        new DrawProfile(),
        new DrawWaveform(),

        new LasInfo(),
        new LasCheck(),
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

        new EaarlIndex(),
        new EaarlTimeOffset(),
        new EaarlExport(),
        new EaarlFirstSurface(),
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
    public const string Classification = "Classification";
    public const string Metrics = "Metrics";
    public const string Trees = "Trees";
    public const string Points = "Point tools";
    public const string Sensor = "Pulses and waveforms";
    public const string Pictures = "Pictures";
    public const string Files = "Files";
    public const string Collections = "Collections";
    public const string Eaarl = "EAARL waveforms";
}
