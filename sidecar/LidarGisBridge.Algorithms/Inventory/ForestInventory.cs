using LidarGisBridge.Algorithms.Canopy;
using LidarGisBridge.Algorithms.Canopy.Stages;
using LidarGisBridge.Algorithms.Classification;
using LidarGisBridge.Algorithms.Inventory.Report;
using LidarGisBridge.Algorithms.Stands.Stages;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Algorithms.Trees;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;

namespace LidarGisBridge.Algorithms.Inventory;

internal sealed class ForestInventory : Algorithm
{
    private static readonly NumberParameter Resolution = new("res", "Cell size", NumberRange.Positive)
    {
        Help = "The side of a cell of terrain and canopy.",
        DefaultMetres = 1,
        Unit = Unit.Length,
    };

    public static readonly NumberParameter LowestHeight = new("hmin", "Lowest tree", NumberRange.NotNegative)
    {
        Help = "Nothing lower is a tree or part of a crown.",
        DefaultMetres = 2,
        Unit = Unit.Height,
    };

    private static readonly FlagParameter WritesPoints = new("write_points", "Write the points")
    {
        Help = "Also write the normalised points with their treeID, in the folder points.",
    };

    public override Declaration Declaration { get; } = new("forest_inventory", "Forest inventory", Groups.Inventory)
    {
        Help = """
            Turns a survey as delivered into terrain, canopy height, forest metrics, tree tops, crowns and a report.
            Where the ground is classified already, the points are read once; where it is not, noise and ground are
            found first. Noise (classes 7 and 18) and withheld points are left out.

            Default lengths are converted to the survey's units, so one in feet needs no settings. Tree ids run from 1,
            from north to south and then west to east, and are the same in every output.

            With stands it adds the stand table. With field plots it fits a model to each of the responses, maps it, and
            gives its mean and total for each stand with the error.
            """,
        Example = "--input tiles --output inventory",
        Tags = ["DTM", "CHM", "trees", "crowns", "ITD", "lidR", "stand table", "volume", "ABA"],
        Parameters =
        [
            .. InventoryStands.Parameters, .. InventoryPlots.Parameters, InventoryReport.Title,
            InventoryReport.FlightDate, Resolution, InventoryMetrics.Resolution, KnownGround.Parameter,
            .. TopChoice.Parameters, LowestHeight, WithoutStructures.Parameter, WritesPoints,
            InventoryOutputs.Folder,
        ],
        Results = InventoryOutputs.All,
    };

    public override void Build(Step step)
    {
        double metre = 1 / step.UnitLength(Unit.Length);
        InventoryPlots? plots = InventoryPlots.Of(step);

        // Field plots count wherever they lie.
        var source = new KnownGround(step, step.Points, step.Get(KnownGround.Parameter), plots is not null);
        RasterGrid grid = step.GridOver(source.Points, step.Get(Resolution), withHull: true);
        Surface ground = source.TerrainOf(step);
        var heights = WithoutStructures.Above(step, source.Points, ground);

        double pitDepth = FillCanopy.Depth.Default!.Value / step.UnitLength(Unit.Height);
        StoredRaster terrain = step.Store(new TerrainRaster(ground, grid, Outline.Convex(grid), usesNearest: false));
        StoredRaster canopy = step.Store(new FilledCanopy(new HighestPoint(heights, grid), pitDepth));
        double lowest = step.Get(LowestHeight);
        var found = new InventoryTrees(step, source.Points, heights, canopy, lowest);
        var metrics = new InventoryMetrics(step, source.Points, heights, lowest, plots?.Area);
        InventoryModels? models = plots is null ? null : new InventoryModels(step, plots, metrics, heights, lowest);
        var layers = new InventoryLayers(metrics.Cells, new SurveyedLand(canopy, 1 / metre), 1 / metre)
        {
            Trees = (found.Layers.Apexes, found.Layers.Apexes.Schema.Number(TreeLayers.HeightField)),
            Stands = InventoryStands.Of(step, metrics.Cells),
            Models = models?.Sources ?? [],
        };
        StoredFeatures Store(FeatureStage trees) => new(layers.Stands?.AddNameTo(trees) ?? trees);
        var results = new InventoryResults(
            source, terrain, canopy, Store(found.Layers.Apexes), Store(found.Layers.Outlines), new(layers), lowest)
        {
            Maps = models?.Maps ?? [],
            Methods = () =>
            [
                ("Ground", source.Description), ("Buildings, wires, towers and bridges", heights.Description),
                .. found.Settings,
            ],
        };

        DataWarnings.OfFineCells(step, grid.Grid.CellSize, "choose a larger res");
        Write(step, results, found.Segments);
        models?.Write();
        if (step.Get(WritesPoints))
        {
            step.Outputs.Write(InventoryOutputs.Points, heights.Labelled(step, found.Segments));
        }
    }

    private static void Write(Step step, InventoryResults results, Segmentation segments)
    {
        step.Outputs.Write(InventoryOutputs.Terrain, results.Terrain);
        step.Outputs.Write(InventoryOutputs.Canopy, results.Canopy);
        step.Outputs.Write(InventoryOutputs.Crowns, results.Crowns);
        step.Outputs.Write(InventoryOutputs.Trees, results.Trees);
        step.Outputs.Write(InventoryOutputs.Metrics, new StemDensity(results.Tally.Layers, segments.Tops));
        if (results.Tally.Layers.Stands is not null)
        {
            StandRows.Write(step, InventoryOutputs.Stands, results.Tally);
        }

        // Independent files are many clouds, which one page cannot show.
        if (!step.HasIndependentFiles)
        {
            var report = new InventoryReport(step, results);
            step.Outputs.Write(InventoryOutputs.Report, (stream, _) => report.Write(stream), results.Stages);
        }
    }
}
