using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Algorithms.Stands.Stages;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Stands;

internal sealed class StandTable : Algorithm
{
    public const string MetricsFile = "metrics.tif";
    public const string CanopyFile = "canopy.tif";
    public const string TreesFile = "trees.gpkg";
    public const string ModelsFolder = "models";

    private static readonly InputParameter Stands = new("stands", "Stands", ParameterKind.PolygonLayer)
    {
        Help = "Any polygons. They may overlap, and reach beyond the survey.",
        IsRequired = true,
    };

    private static readonly InputParameter Folder = new("input", "Inventory folder", ParameterKind.Folder)
    {
        Help = "An output folder of forest_inventory, with any models. The layers below take the place of its own.",
    };

    private static readonly InputParameter Metrics = new("metrics", "Metrics", ParameterKind.Raster)
    {
        Help = "A raster with the band cover and the models' predictors. It is required without a folder.",
    };

    private static readonly InputParameter Canopy = new("canopy", "Canopy height", ParameterKind.Raster)
    {
        Help = "It shows which land was surveyed. Without it, the whole of every cell of the metrics counts.",
    };

    private static readonly InputParameter Trees = new("trees", "Trees", ParameterKind.PointLayer)
    {
        Help = "Points with the field height, h or Z.",
    };

    private static readonly FilesParameter Models = new("models", "Models")
    {
        Help = "Files from fit_model, or folders of them.",
    };

    private static readonly OutputParameter Output = new("output", "Stand table", ParameterKind.LayerOutput)
    {
        Help = StandRows.Help,
        IsRequired = true,
        Style = "stands",
    };

    public override Declaration Declaration { get; } = new("stand_table", "Stand table", Groups.Stands)
    {
        Help = """
            Sums an inventory by stand: its trees, heights and cover, and each model's mean and total with the standard
            error. Figures per hectare use the surveyed area, and cells count by the share of them that is inside.

            top_height is the mean of the 100 tallest trees a hectare, and cover the share of first returns from the
            lowest tree up. The error of a mean allows for the model, and for the stand's own departure from it. That
            is estimated where plots share stands; otherwise the note beside the figure says that it is missing.
            """,
        Example = "--input inventory --stands true_stands.gpkg --models volume.json --output table.gpkg",
        Tags = ["compartments", "zonal statistics", "volume", "top height", "small area estimation", "standard error"],
        Reads = Reads.Layers,
        Parameters = [Stands, Folder, Metrics, Canopy, Trees, Models, PredictModel.LowestTree, Output],
    };

    public override void Build(Step step)
    {
        RasterStage metrics = Open(step, Metrics, MetricsFile, step.Bands) ?? throw Folder.Error(step.Has(Folder)
            ? $"{step.Get(Folder)} has no {MetricsFile}; choose an output folder of forest_inventory."
            : "stand_table needs input or metrics; give an inventory's folder, or its layers.");
        RasterStage? canopy = Open(step, Canopy, CanopyFile, step.Bands);
        FeatureStage? trees = Open(step, Trees, TreesFile, step.Features);
        double metres = step.UnitLength(Unit.Length);
        var layers = new InventoryLayers(metrics, canopy is null ? metrics : new SurveyedLand(canopy, metres), metres)
        {
            Trees = trees is null ? null : (trees, HeightOf(trees.Schema)),
            Stands = StandLayer.Open(step, Stands),
            Models = [.. ModelPaths(step).Select(path => Apply(step, ModelFile.Read(step, path), metrics))],
        };
        StandRows.Write(step, Output, new StandTally(layers));
    }

    /// <summary>Opens a layer that is given by itself, or else the folder's file if it has that.</summary>
    private static T? Open<T>(Step step, InputParameter own, string fileName, Func<InputParameter, string, T> open)
        where T : Stage =>
        step.Has(own) ? open(own, "")
        : step.Has(Folder) && File.Exists(Path.Join(step.Get(Folder), fileName)) ? open(Folder, fileName)
        : null;

    private static NumberField HeightOf(FeatureSchema schema) => ((string[])["height", "h", "Z"])
        .Select(schema.IndexOf)
        .FirstOrDefault(column => column >= 0 && schema.Fields[column].Type != FieldType.Text, -1) is >= 0 and var found
            ? new NumberField(found)
            : throw Trees.Error("trees has no numbers in a field height, h or Z; rename the field of their heights.");

    private static IEnumerable<string> ModelPaths(Step step)
    {
        IEnumerable<string> given = step.Has(Models) ? step.Get(Models)
            : step.Has(Folder) ? ((string[])[Path.Join(step.Get(Folder), ModelsFolder)]).Where(Directory.Exists)
            : [];
        return given.SelectMany(path => Directory.Exists(path)
            ? Directory.GetFiles(path, "*.json").Where(file => !Path.GetFileName(file).StartsWith('.'))
                .Order(StringComparer.Ordinal)
            : (IEnumerable<string>)[path]);
    }

    private static ModelSource Apply(Step step, FittedModel model, RasterStage metrics)
    {
        var applied = new AppliedModel(model, metrics.Bands, Metrics.Name, step.Get(PredictModel.LowestTree), step.Crs);
        PredictModel.WarnOfCellSize(step, model, metrics.Grid.CellSize);
        return new ModelSource(applied);
    }
}
