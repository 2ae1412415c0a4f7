using LidarGisBridge.Algorithms.Stands;
using LidarGisBridge.Algorithms.Stands.Tables;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>The files in an inventory's folder.</summary>
internal static class InventoryOutputs
{
    public static readonly OutputParameter Folder = new("output", "Output folder", ParameterKind.FolderOutput)
    {
        Help = "The folder for the results.",
        IsRequired = true,
    };

    public static readonly OutputParameter Terrain = new("terrain", "Terrain", ParameterKind.RasterOutput)
    {
        Help = "Ground elevation from a TIN, empty where no ground point is near.",
        FileName = "terrain.tif",
        Style = "terrain",
    };

    public static readonly OutputParameter Canopy = new("canopy", "Canopy height", ParameterKind.RasterOutput)
    {
        Help = "Height of the highest point in each cell, cleaned as by fill_canopy.",
        FileName = StandTable.CanopyFile,
        Style = "canopy",
    };

    public static readonly OutputParameter Crowns = new("crowns", "Crowns", ParameterKind.LayerOutput)
    {
        Help = "The outline of each crown, with the fields of trees. Crowns never overlap.",
        FileName = "crowns.gpkg",
        Style = "crowns",
    };

    public static readonly OutputParameter Trees = new("trees", "Trees", ParameterKind.LayerOutput)
    {
        Help = "A point at each apex, its Z the elevation there, with treeID, height, ground_elevation, crown_area and "
            + "crown_diameter. With stands it also has stand.",
        FileName = StandTable.TreesFile,
        Style = "trees",
    };

    public static readonly OutputParameter Metrics = new("metrics", "Metrics", ParameterKind.RasterOutput)
    {
        Help = "The bands zmean, zsd, zq25, zq50, zq95 and zmax of heights, cover (the share of first returns at or "
            + "above hmin) and trees_per_ha (of the cell's surveyed land). With plots also zq75, zmean_first and "
            + "zsq_first, the mean height and squared height of first returns.",
        FileName = StandTable.MetricsFile,
        Style = "values",
    };

    public static readonly OutputParameter Report = new("report", "Report", ParameterKind.FileOutput)
    {
        Help = "A page to send to a client, with totals, maps, the stands and the models, in metric units.",
        FileName = "report.html",
        Extension = "html",
    };

    public static readonly OutputParameter Points = new("points", "Points", ParameterKind.PointsOutput)
    {
        Help = "With write_points: a LAZ for each input file, with heights as Z, and Zref and treeID.",
        FileName = "points",
    };

    public static readonly OutputParameter Stands = new("stand_table", "Stand table", ParameterKind.LayerOutput)
    {
        Help = $"With stands or auto_stands. {StandRows.Help}",
        FileName = "stands.gpkg",
        Style = "stand_outlines",
    };

    public static readonly OutputParameter Plots = new("plot_table", "Plots", ParameterKind.LayerOutput)
    {
        Help = "With plots: every plot with its fields, its metrics, and what each model predicts for it when fitted "
            + "without it.",
        FileName = "plot_metrics.gpkg",
        Style = "plots",
    };

    public static readonly OutputParameter Prediction = new("prediction", "Predicted map", ParameterKind.RasterOutput)
    {
        Help = "For each response: its prediction and the band extrapolated. In a model of QGIS it is the first.",
        FileName = "{response}.tif",
        Style = "prediction",
    };

    public static readonly OutputParameter Model = new("model", "Model", ParameterKind.FileOutput)
    {
        Help = "For each response: its model, as fit_model writes it. In a model of QGIS it is the first.",
        FileName = $"{StandTable.ModelsFolder}/{{response}}.json",
        Extension = "json",
    };

    /// <summary>In the order in which QGIS stacks them, from the bottom up.</summary>
    public static OutputParameter[] All =>
        [Metrics, Terrain, Canopy, Prediction, Crowns, Trees, Report, Points, Stands, Plots, Model];
}
