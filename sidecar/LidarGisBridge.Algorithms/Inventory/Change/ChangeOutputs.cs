using LidarGisBridge.Algorithms.Stands;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Components;
using LidarGisBridge.Gdal.Vectors;
using NetTopologySuite.Geometries;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>The files of a comparison, in the order in which QGIS stacks them.</summary>
internal static class ChangeOutputs
{
    public static readonly OutputParameter Folder = new("output", "Output folder", ParameterKind.FolderOutput)
    {
        Help = "The folder for the results.",
        IsRequired = true,
    };

    private static readonly OutputParameter Terrain = new(
        "terrain_change", "Change of terrain", ParameterKind.RasterOutput)
    {
        Help = "Later minus earlier ground, after alignment.",
        FileName = "terrain_change.tif",
        Style = "change",
    };

    private static readonly OutputParameter Height = new(
        "height_change", "Change of canopy height", ParameterKind.RasterOutput)
    {
        Help = "Later minus earlier canopy height, where both flights have points.",
        FileName = "height_change.tif",
        Style = "change",
    };

    private static readonly OutputParameter Loss = new("loss", "Losses", ParameterKind.LayerOutput)
    {
        Help = "Harvest, windthrow and fallen trees, with lossID, area, the mean height_lost and max_height_lost.",
        FileName = "loss.gpkg",
        Style = "loss",
    };

    private static readonly OutputParameter Stands = new("stand_change", "Change by stand", ParameterKind.LayerOutput)
    {
        Help = "With stands: each with its fields, area_ha, and the figures of the summary from mean_growth on.",
        FileName = "stands.gpkg",
        Style = "stand_outlines",
    };

    private static readonly OutputParameter Trees = new("trees", "Trees by status", ParameterKind.LayerOutput)
    {
        Help = "A point for each tree, with treeID, status (survived, lost or new), height_before, height_after and "
            + "growth.",
        FileName = "trees.gpkg",
        Style = "fates",
    };

    private static readonly OutputParameter Summary = new("summary", "Summary", ParameterKind.TableOutput)
    {
        Help = "One row. vertical_offset, shift_x and shift_y are the later flight minus the earlier. mean_growth is "
            + "that of the canopy outside the losses. Then come loss_ha, compared_ha and the trees by status.",
        FileName = "summary.csv",
        Style = "table",
    };

    private static readonly OutputParameter Report = new("report", "Report", ParameterKind.FileOutput)
    {
        Help = "One page with maps, totals and what was corrected.",
        FileName = "report.html",
        Extension = "html",
    };

    private static readonly Field[] Figures =
    [
        Real("mean_growth"), Real("loss_ha"), Real("compared_ha"), new("trees_survived", FieldType.Integer),
        new("trees_lost", FieldType.Integer), new("trees_new", FieldType.Integer),
    ];

    private static readonly FeatureSchema LossSchema = new(
        GeometryKind.MultiPolygon,
        new("lossID", FieldType.Integer),
        Real("area"),
        Real("height_lost"),
        Real("max_height_lost"));

    public static OutputParameter[] All => [Terrain, Height, Loss, Stands, Trees, Summary, Report];

    public static void Write(Step step, ChangeResults results)
    {
        StoredRaster height = step.Store(new OneBand(results.Canopy, CanopyChange.ChangeBand));
        StoredRaster terrain = step.Store(new TerrainChange(results.Flights, results.Canopy));
        var losses = new StoredFeatures(Outline(results.Canopy));
        step.Outputs.Write(Height, height);
        step.Outputs.Write(Terrain, terrain);
        step.Outputs.Write(Loss, losses);
        step.Outputs.Write(Trees, results.Trees);
        WriteSummary(step, results);
        if (results.Tally.Stands is { } stands)
        {
            WriteStands(step, results, stands);
        }

        var report = new ChangeReport(step, results, height, terrain, losses);
        step.Outputs.Write(Report, (stream, _) => report.Write(stream), height, terrain, losses, results.Tally);
    }

    private static Field Real(string name) => new(name, FieldType.Real);

    private static ComponentOutlines Outline(RasterStage canopy)
    {
        Feature Describe(Component loss, MultiPolygon outline) => Feature.Of(
            outline.ToWkb(),
            loss.Number,
            loss.CellCount * canopy.Grid.CellSize * canopy.Grid.CellSize,
            Math.Round(0 - loss.Measures[CanopyChange.ChangeBand - 1].Mean, 3),
            Math.Round(0 - loss.Measures[CanopyChange.ChangeBand - 1].Min, 3));
        return new ComponentOutlines(new ConnectedCells(canopy, Connectivity.Corners), LossSchema, Describe);
    }

    private static object?[] FiguresOf(ChangeSums sums, ChangeResults results) =>
    [
        Math.Round(sums.Growth.Mean, 3), results.HectaresOf(sums.LostCells), results.HectaresOf(sums.Cells),
        sums.SurvivedTrees, sums.LostTrees, sums.NewTrees,
    ];

    private static void WriteSummary(Step step, ChangeResults results)
    {
        Feature Row(Alignment found) =>
            Feature.Of([], [found.Offset, found.Shift.X, found.Shift.Y, .. FiguresOf(results.Tally.Whole, results)]);
        var schema = new FeatureSchema(
            GeometryKind.None, [Real("vertical_offset"), Real("shift_x"), Real("shift_y"), .. Figures]);
        step.Outputs.Write(Summary, schema, () => [Row(results.Flights.Alignment)], results.Tally);
    }

    private static void WriteStands(Step step, ChangeResults results, StandLayer stands)
    {
        Feature Row(Stand stand) => AddedFields.Row(
            stand.Shape,
            [
                .. stand.Values, Math.Round(StandRows.HectaresOf(stand, results.Flights.Scale.LengthUnit), 6),
                .. FiguresOf(results.Tally.Value[stand.Index], results),
            ]);
        var schema = new FeatureSchema(
            stands.Schema.Geometry, AddedFields.Join(step, stands.Schema.Fields, [Real("area_ha"), .. Figures]));
        step.Outputs.Write(Stands, schema, () => stands.All.Select(Row), results.Tally);
    }
}
