using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Stands.Tables;

/// <summary>Writes the stand table: every stand in order, with its own fields and its figures.</summary>
internal static class StandRows
{
    public const string Help =
        "The stands in order and with their fields, and area_ha, surveyed_ha, trees, trees_per_ha, mean_height, "
        + "top_height and cover. Each model adds its response with _se, _total, _extrapolated and _note.";

    private const string NoStandEffect =
        "The error is too small: too few plots share stands to tell what the trees of one stand have in common.";

    private static readonly Field[] Figures =
    [
        Real("area_ha"), Real("surveyed_ha"), new("trees", FieldType.Integer), Real("trees_per_ha"),
        Real("mean_height"), Real("top_height"), Real("cover"),
    ];

    public static void Write(Step step, OutputParameter output, StandTally tally)
    {
        StandLayer stands = tally.Layers.Stands!;
        Field[] added = [.. Figures, .. tally.Layers.Models.SelectMany(model => FieldsOf(ColumnOf(model.Response)))];
        var schema = new FeatureSchema(stands.Schema.Geometry, AddedFields.Join(step, stands.Schema.Fields, added));
        step.Outputs.Write(output, schema, Rows, tally);

        IEnumerable<Feature> Rows()
        {
            WarnOfGaps(step, tally);
            return stands.All.Select(
                stand => AddedFields.Row(stand.Shape, [.. stand.Values, .. ValuesOf(stand, tally)]));
        }
    }

    public static double HectaresOf(Stand stand, double unitLength) =>
        stand.Outline.Area * unitLength * unitLength / StandFigures.SquareMetresInHectare;

    private static Field Real(string name) => new(name, FieldType.Real);

    /// <summary>A response such as top_height is also a figure of the detected trees.</summary>
    private static string ColumnOf(string response) =>
        new FeatureSchema(GeometryKind.None, Figures).IndexOf(response) < 0 ? response : $"{response}_predicted";

    private static Field[] FieldsOf(string response) =>
    [
        Real(response), Real($"{response}_se"), Real($"{response}_total"), Real($"{response}_extrapolated"),
        new($"{response}_note", FieldType.Text),
    ];

    private static IEnumerable<object?> ValuesOf(Stand stand, StandTally tally)
    {
        StandFigures figures = tally.Value.ByStand[stand.Index];
        bool hasTrees = tally.Layers.Trees is not null;
        static IEnumerable<object?> Tidy(params double[] values) =>
            values.Select(each => (object?)AddedFields.Tidy(each));
        return
        [
            .. Tidy(HectaresOf(stand, tally.Layers.UnitLength), figures.SurveyedHectares),
            hasTrees ? figures.Trees : null,
            .. Tidy(hasTrees ? figures.TreesPerHectare : double.NaN),
            .. Tidy(figures.MeanHeight, figures.TopHeight, figures.Cover),
            .. figures.Estimates.Zip(tally.Value.KnowsStandEffect).SelectMany(each =>
                Tidy(each.First.Mean, each.First.Error, each.First.Total, each.First.Extrapolated)
                    .Append(each.Second || double.IsNaN(each.First.Error) ? null : NoStandEffect)),
        ];
    }

    private static void WarnOfGaps(Step step, StandTally tally)
    {
        if (tally.Value.ByStand.Count(figures => figures.SurveyedHectares == 0) is > 0 and var count)
        {
            step.Warn($"{count:N0} stands lie outside the survey or the area, and have rows without figures.");
        }

        foreach (int model in Enumerable.Range(0, tally.Layers.Models.Count))
        {
            if (!tally.Value.KnowsStandEffect[model])
            {
                step.Warn($"The errors of {tally.Layers.Models[model].Response} are too small, since too few plots "
                    + "share stands to tell what their trees have in common; measure several plots in some stands.");
            }
        }
    }
}
