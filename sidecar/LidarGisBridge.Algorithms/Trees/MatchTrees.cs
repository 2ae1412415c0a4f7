using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class MatchTrees : Algorithm
{
    private static readonly InputParameter Detected = new("trees", "Detected trees", ParameterKind.PointLayer)
    {
        Help = "A point layer, or a CSV with the columns X and Y.",
        IsRequired = true,
    };

    private static readonly TextParameter DetectedHeight = new(
        "height_field", "Height of detected trees", ParameterKind.Field)
    {
        Help = "By default the field height, h or Z.",
        Layer = Detected,
    };

    private static readonly OutputParameter Output = new(
        "output", "Pairs, missed and false trees", ParameterKind.LayerOutput)
    {
        Help = "A point for each reference tree and false detection, with status (matched, missed or false), reference "
            + "and detected (their rows, from 1), both heights, distance, and the fields of both layers. Where "
            + "names clash, the reference's field starts with reference_.",
        Style = "matches",
    };

    private static readonly OutputParameter SummaryOutput = new("output_summary", "Scores", ParameterKind.TableOutput)
    {
        Help = "One row: the counts, recall, precision, f_score, height_bias and height_rmse. Without it the row is "
            + "shown.",
        Style = "table",
    };

    private static readonly Field[] PairFields =
    [
        new("status", FieldType.Text), new("reference", FieldType.Integer), new("detected", FieldType.Integer),
        .. "reference_height detected_height distance".Split(' ').Select(name => new Field(name, FieldType.Real)),
    ];

    public override Declaration Declaration { get; } = new("match_trees", "Match trees to a reference", Groups.Trees)
    {
        Help = """
            Scores detected trees against a field plot or an earlier survey. Two trees can be a pair when their distance
            in space, using heights, is under tolerance plus share times the reference height. Pairs are taken one to
            one, by rising ratio of distance to that limit. The bias is the mean of detected minus reference height.
            """,
        Example = "--trees tops.gpkg --reference field.csv --output pairs.gpkg",
        Tags = ["validation", "accuracy", "recall", "precision", "F-score"],
        Reads = Reads.Nothing,
        Parameters = [Detected, DetectedHeight, .. ReferenceTrees.Parameters, Output, SummaryOutput],
    };

    public override void Build(Step step)
    {
        var detectedLayer = TreeTable.Read(step, Detected, DetectedHeight);
        var fieldTrees = new ReferenceTrees(step);
        (Point3[] detected, Point3[] reference) = (detectedLayer.Trees, fieldTrees.Table.Trees);
        (int?[] partners, int[] unpaired, TreeScores scores) = fieldTrees.Match(detected);
        if (!partners.OfType<int>().Any() && unpaired.Length == 0)
        {
            step.Warn("No detected tree is near the reference trees; check their coordinate systems and heights.");
        }

        // The detected trees keep their names first, so that a model which is fitted to the pairs applies to them.
        var taken = new HashSet<string>(PairFields.Select(each => each.Name), StringComparer.OrdinalIgnoreCase);
        (int Column, Field Field)[] ofDetected = KeptFields(detectedLayer, "detected_", taken);
        (int Column, Field Field)[] ofReference = KeptFields(fieldTrees.Table, "reference_", taken);
        var schema = new FeatureSchema(
            GeometryKind.Point, [.. PairFields, .. ofReference.Concat(ofDetected).Select(kept => kept.Field)]);

        Feature Row(string status, int? field, int? found) => Feature.Of(
            Shapes.PointWkb((field is { } own ? reference[own] : detected[found!.Value]).Plan),
            [
                status,
                field + 1L,
                found + 1L,
                field is null ? null : reference[field.Value].Z,
                found is null ? null : detected[found.Value].Z,
                field is null || found is null ? null : (reference[field.Value] - detected[found.Value]).Length,
                .. ofReference.Select(kept => field is { } row ? fieldTrees.Table.Values[row][kept.Column] : null),
                .. ofDetected.Select(kept => found is { } row ? detectedLayer.Values[row][kept.Column] : null),
            ]);

        step.Outputs.Write(Output, schema, () =>
            partners.Select((found, field) => Row(found is null ? "missed" : "matched", field, found))
            .Concat(unpaired.Select(found => Row("false", null, found))));
        step.Outputs.WriteTable(
            SummaryOutput, new(GeometryKind.None, TreeScores.Fields), () => [Feature.Of([], scores.Values)]);
    }

    /// <summary>
    /// Names the fields of a layer apart from those that are taken. Its coordinates would be taken for the pair's in a
    /// CSV, and a height whose name is taken is among the pair's own fields already.
    /// </summary>
    private static (int Column, Field Field)[] KeptFields(TreeTable layer, string prefix, HashSet<string> taken)
    {
        string Unused(string name) =>
            name.ToUpperInvariant() is not ("X" or "Y" or "WKT") && taken.Add(name) ? name : Unused(prefix + name);
        return [.. layer.Fields.Index()
            .Where(each => each.Index != layer.HeightColumn || !taken.Contains(each.Item.Name))
            .Select(each => (each.Index, each.Item with { Name = Unused(each.Item.Name) }))];
    }
}
