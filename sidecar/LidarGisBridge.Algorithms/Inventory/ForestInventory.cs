using LidarGisBridge.Algorithms.Canopy;
using LidarGisBridge.Algorithms.Canopy.Stages;
using LidarGisBridge.Algorithms.Inventory.Report;
using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Algorithms.Trees;
using LidarGisBridge.Algorithms.Trees.Automatic;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Metrics;

namespace LidarGisBridge.Algorithms.Inventory;

internal sealed class ForestInventory : Algorithm
{
    private const double CrownRadiusMetres = 10;

    private static readonly NumberParameter Resolution = new("res", "Cell size", NumberRange.Positive)
    {
        Help = "The side of a cell of terrain and canopy.",
        DefaultMetres = 1,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter LowestHeight = new("hmin", "Lowest tree", NumberRange.NotNegative)
    {
        Help = "Nothing lower is a tree or part of a crown.",
        DefaultMetres = 2,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter MetricsResolution = new(
        "metrics_res", "Cell size of the metrics", NumberRange.Positive)
    {
        Help = "The side of a cell of the metrics.",
        Unit = Unit.Length,
        DefaultMetres = 20,
    };

    private static readonly FlagParameter WritesPoints = new("write_points", "Write the points")
    {
        Help = "Also write the normalised points with their treeID, in the folder points.",
    };

    private static readonly OutputParameter Folder = new("output", "Output folder", ParameterKind.FolderOutput)
    {
        Help = "The folder for the results.",
        IsRequired = true,
    };

    private static readonly OutputParameter TerrainOutput = new("terrain", "Terrain", ParameterKind.RasterOutput)
    {
        Help = "Ground elevation from a TIN, empty where no ground point is near.",
        FileName = "terrain.tif",
        Style = "terrain",
    };

    private static readonly OutputParameter CanopyOutput = new("canopy", "Canopy height", ParameterKind.RasterOutput)
    {
        Help = "Height of the highest point in each cell, cleaned as by fill_canopy.",
        FileName = "canopy.tif",
        Style = "canopy",
    };

    private static readonly OutputParameter CrownsOutput = new("crowns", "Crowns", ParameterKind.LayerOutput)
    {
        Help = "The outline of each crown, with the fields of trees. Crowns never overlap.",
        FileName = "crowns.gpkg",
        Style = "crowns",
    };

    private static readonly OutputParameter TreesOutput = new("trees", "Trees", ParameterKind.LayerOutput)
    {
        Help = "A point at each apex, its Z the elevation there, with treeID, height, ground_elevation, crown_area and "
            + "crown_diameter.",
        FileName = "trees.gpkg",
        Style = "trees",
    };

    private static readonly OutputParameter MetricsOutput = new("metrics", "Metrics", ParameterKind.RasterOutput)
    {
        Help = "The bands zmean, zsd, zq25, zq50, zq95 and zmax of heights, cover (the share of first returns at or "
            + "above hmin) and trees_per_ha.",
        FileName = "metrics.tif",
        Style = "values",
    };

    private static readonly OutputParameter ReportOutput = new("report", "Report", ParameterKind.FileOutput)
    {
        Help = "One page with maps, a cross-section, totals, the settings and any warnings.",
        FileName = "report.html",
        Extension = "html",
    };

    private static readonly OutputParameter PointsOutput = new("points", "Points", ParameterKind.PointsOutput)
    {
        Help = "With write_points: a LAZ for each input file, with heights as Z, and Zref and treeID.",
        FileName = "points",
    };

    public override Declaration Declaration { get; } = new("forest_inventory", "Forest inventory", Groups.Inventory)
    {
        Help = """
            Turns a survey as delivered into terrain, canopy height, forest metrics, tree tops, crowns and a report.
            Where the ground is classified already, the points are read once; where it is not, noise and ground are
            found first. Noise (classes 7 and 18) and withheld points are left out.

            Default lengths are converted to the survey's units, so one in feet needs no settings. Tree ids run from 1,
            from north to south and then west to east, and are the same in every output.
            """,
        Example = "--input tiles --output inventory",
        Tags = ["DTM", "CHM", "trees", "crowns", "ITD", "lidR"],
        Parameters =
        [
            Resolution, MetricsResolution, InventoryGround.Parameter, LocateTrees.WindowSize, LowestHeight,
            LocateTrees.Sensitivity, WithoutStructures.Parameter, WritesPoints, Folder,
        ],
        Results = [MetricsOutput, TerrainOutput, CanopyOutput, CrownsOutput, TreesOutput, ReportOutput, PointsOutput],
    };

    public override void Build(Step step)
    {
        double metre = 1 / step.UnitLength(Unit.Length);
        var source = new InventoryGround(step);
        RasterGrid grid = step.GridOver(source.Points, step.Get(Resolution), withHull: true);
        var tin = new Interpolation(InterpolationMethod.Tin, Interpolation.MaxGap.Default!.Value * metre)
        {
            Radius = Interpolation.UsualReach * metre,
        };
        Surface ground = Ground.SurfaceOf(step, source.Points, Ground.Classes.Default!, tin);
        var heights = new WithoutStructures(
            step, new HeightsAboveGround(source.Points, new Ground(ground), HeightsAboveGround.ElevationAttribute));

        double pitDepth = FillCanopy.Depth.Default!.Value / step.UnitLength(Unit.Height);
        StoredRaster terrain = step.Store(new TerrainRaster(ground, grid, Outline.Convex(grid), usesNearest: false));
        StoredRaster canopy = step.Store(new FilledCanopy(new HighestPoint(heights, grid), pitDepth));
        Segmentation segments = Segment(step, source.Points, heights, canopy);
        var layers = new TreeLayers(new Crowns(segments));
        (StoredFeatures crowns, StoredFeatures trees) = (layers.Outlines, layers.Apexes);
        DataWarnings.OfFineCells(step, grid.Grid.CellSize, "choose a larger res");

        step.Outputs.Write(TerrainOutput, terrain);
        step.Outputs.Write(CanopyOutput, canopy);
        step.Outputs.Write(CrownsOutput, crowns);
        step.Outputs.Write(TreesOutput, trees);
        step.Outputs.Write(MetricsOutput, MetricsOf(step, source.Points, heights, segments.Tops));
        if (step.Get(WritesPoints))
        {
            step.Outputs.Write(PointsOutput, heights.Labelled(step, segments));
        }

        WriteReport(
            step, new InventoryResults(source, terrain, canopy, trees, crowns, step.Get(LowestHeight)), heights);
    }

    private static Segmentation Segment(Step step, PointStage points, PointStage heights, RasterStage canopy)
    {
        if (LocateTrees.IsAutomatic(step))
        {
            var found = new AutomaticTops(step, heights, step.Get(LowestHeight), HeightsAboveGround.ElevationAttribute)
            {
                Sensitivity = step.Get(LocateTrees.Sensitivity),
                SortsByPlace = true,
            };
            return AutomaticTrees.Segment(step, found, points);
        }

        TopWindow window = LocateTrees.WindowOf(step, heights, step.Get(LowestHeight));
        var tops = new WindowTops(heights, window, HeightsAboveGround.ElevationAttribute) { SortsByPlace = true };
        var rules = new GrowthRules(
            window.LowestHeight,
            SegmentTreesDalponte2016.ShareOfTop.Default!.Value,
            SegmentTreesDalponte2016.ShareOfMean.Default!.Value,
            (int)Math.Max(2, Math.Round(CrownRadiusMetres / step.UnitLength(Unit.Length) / canopy.Grid.CellSize)));
        var ids = new TreeIds(tops.Schema.Number(TreeTops.IdField), AreIntegers: true);
        return RegionGrowing.Segment(canopy, new StoredFeatures(tops, TreeTops.IdField), ids, rules);
    }

    private static StemDensity MetricsOf(Step step, PointStage points, PointStage heights, FeatureStage tops)
    {
        string metrics = "zmean=mean(Z); zsd=sd(Z); zq25=quantile(Z, 0.25); zq50=median(Z); zq95=quantile(Z, 0.95); "
            + $"zmax=max(Z); cover=mean(Z[ReturnNumber <= 1] >= {step.Get(LowestHeight)})";
        var formula = new GroupFormula(
            new ExpressionText(MetricsOutput.Name, metrics), heights.AttributeNames, run: step.Runtime);
        RasterGrid grid = step.GridOver(points, step.Get(MetricsResolution), withHull: true);
        double hectares = Math.Pow(grid.Grid.CellSize * step.UnitLength(Unit.Length) / 100, 2);
        return new StemDensity(step.Store(new MetricRaster(step, heights, grid, formula)), tops, 1 / hectares);
    }

    /// <summary>Independent files are many clouds, which one page cannot show.</summary>
    private static void WriteReport(Step step, InventoryResults results, WithoutStructures structures)
    {
        if (step.HasIndependentFiles)
        {
            return;
        }

        (string tops, string crowns) = LocateTrees.IsAutomatic(step)
            ? (AutomaticTops.Description, AutomaticTrees.CrownsDescription)
            : ($"The highest point in a window of {step.Get(LocateTrees.WindowSize)}",
                "Region growing on the canopy model (Dalponte and Coomes 2016)");
        (string, string)[] Settings() =>
        [
            ("Ground", results.Source.Description),
            ("Buildings, wires, towers and bridges", structures.Description),
            ("Tree tops", tops),
            ("Crowns", crowns),
            ("Lowest tree", $"{step.Get(LowestHeight):0.##}"),
            ("Cell size of terrain and canopy", $"{step.Get(Resolution):0.##}"),
            ("Cell size of metrics", $"{step.Get(MetricsResolution):0.##}"),
            ("Filter", step.CommonArguments.Find(Common.Filter) ?? "None"),
        ];
        step.Outputs.Write(
            ReportOutput,
            (stream, _) => new InventoryReport(step, results, Settings()).Write(stream),
            results.Terrain, results.Canopy, results.Trees, results.Crowns);
    }
}
