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
    /// <summary>Made on demand, since all the declarations would take a sixth of a short run.</summary>
    private static readonly Entry[] Entries =
    [
        new("forest_inventory", () => new ForestInventory()),
        new("simulate_forest", () => new SimulateForest()),
        new("classify_ground_smrf", () => new ClassifyGroundSmrf()),
        new("classify_ground_pmf", () => new ClassifyGroundPmf()),
        new("classify_ground_csf", () => new ClassifyGroundCsf()),
        new("classify_ground_mcc", () => new ClassifyGroundMcc()),
        new("classify_ground_ptd", () => new ClassifyGroundPtd()),
        new("classify_noise_sor", () => new ClassifyNoiseSor()),
        new("classify_noise_ivf", () => new ClassifyNoiseIvf()),
        new("classify_poi", () => new ClassifyPoi()),

        new("rasterize_terrain", () => new RasterizeTerrain()),
        new("normalize_height", () => new NormalizeHeight()),
        new("unnormalize_height", () => new UnnormalizeHeight()),

        new("rasterize_canopy", () => new RasterizeCanopy()),
        new("fill_canopy", () => new FillCanopy()),
        new("rasterize_density", () => new RasterizeDensity()),
        new("smooth_height", () => new SmoothHeight()),
        new("unsmooth_height", () => new UnsmoothHeight()),
        new("pixel_metrics", () => new PixelMetrics()),
        new("plot_metrics", () => new PlotMetrics()),
        new("polygon_metrics", () => new PolygonMetrics()),
        new("hexagon_metrics", () => new HexagonMetrics()),
        new("cloud_metrics", () => new CloudMetrics()),
        new("voxel_metrics", () => new VoxelMetrics()),
        new("point_metrics", () => new PointMetrics()),
        new("point_eigenvalues", () => new PointEigenvalues()),
        new("vertical_profile", () => new VerticalProfile()),
        new("rumple_index", () => new RumpleIndex()),

        new("locate_trees", () => new LocateTrees()),
        new("segment_trees_dalponte2016", () => new SegmentTreesDalponte2016()),
        new("segment_trees_silva2016", () => new SegmentTreesSilva2016()),
        new("segment_trees_watershed", () => new SegmentTreesWatershed()),
        new("segment_trees_li2012", () => new SegmentTreesLi2012()),
        new("crown_metrics", () => new CrownMetrics()),
        new("snap_trees", () => new SnapTrees()),
        new("match_trees", () => new MatchTrees()),
        new("segment_snags", () => new SegmentSnags()),
        new("segment_shapes", () => new SegmentShapes()),
        new("filter_points", () => new FilterPoints()),
        new("filter_duplicates", () => new FilterDuplicates()),
        new("clip_roi", () => new ClipRoi()),
        new("clip_transect", () => new ClipTransect()),
        new("decimate_points", () => new DecimatePoints()),
        new("voxelize_points", () => new VoxelizePoints()),
        new("merge_spatial", () => new MergeSpatial()),
        new("reproject", () => new Reproject()),
        new("retrieve_pulses", () => new RetrievePulses()),
        new("retrieve_flightlines", () => new RetrieveFlightlines()),
        new("retrieve_scanlines", () => new RetrieveScanlines()),
        new("track_sensor", () => new TrackSensor()),
        new("normalize_intensity", () => new NormalizeIntensity()),
        new("interpret_waveform", () => new InterpretWaveform()),
        new("merge_multispectral", () => new MergeMultispectral()),

        new("draw_cloud", () => new DrawCloud()),
        new("draw_transect", () => new DrawTransect()),
        new("draw_profile", () => new DrawProfile()),
        new("draw_waveform", () => new DrawWaveform()),

        new("las_info", () => new LasInfo()),
        new("las_check", () => new LasCheck()),
        new("convert", () => new ConvertPoints()),
        new("export_points", () => new ExportPoints()),
        new("assign_crs", () => new AssignCrs()),
        new("add_attribute", () => new AddAttribute()),
        new("remove_attribute", () => new RemoveAttribute()),

        new("catalog_index", () => new CatalogIndex()),
        new("catalog_chunks", () => new CatalogChunks()),
        new("catalog_intersect", () => new CatalogIntersect()),
        new("catalog_retile", () => new CatalogRetile()),
        new("build_vpc", () => new BuildVpc()),
        new("write_lax", () => new WriteLax()),
        new("run_pipeline", () => new RunPipeline()),

        new("eaarl_index", () => new EaarlIndex()),
        new("eaarl_time_offset", () => new EaarlTimeOffset()),
        new("eaarl_export", () => new EaarlExport()),
        new("eaarl_first_surface", () => new EaarlFirstSurface()),
    ];

    public static IReadOnlyList<Algorithm> All => [.. Entries.Select(entry => entry.Algorithm)];

    /// <summary>Takes the id with hyphens too, as the command line spells it.</summary>
    public static Algorithm Find(string id)
    {
        char separator = id.Contains('_', StringComparison.Ordinal) ? '_' : '-';
        return Array.Find(Entries, entry => entry.Id == id.Replace('-', '_'))?.Algorithm ?? throw new UsageException(
            $"There is no algorithm {id}; " + Spelling.Suggest(
                id, Entries.Select(entry => entry.Id.Replace('_', separator)), "lidarbridge list shows them"));
    }

    private sealed record Entry(string Id, Func<Algorithm> Create)
    {
        public Algorithm Algorithm => LazyInitializer.EnsureInitialized(ref field, Create);
    }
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
