using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class MatchTrees : Algorithm
{
    private static readonly string[] HeightNames = ["height", "h", "Z"];

    private static readonly InputParameter Detected = new("trees", "Detected trees", ParameterKind.PointLayer)
    {
        Help = "A point layer, or a CSV with the columns X and Y.",
        IsRequired = true,
    };

    private static readonly InputParameter Reference = new("reference", "Reference trees", ParameterKind.PointLayer)
    {
        Help = "Trees measured in the field, or those of an earlier survey, in the same form.",
        IsRequired = true,
    };

    private static readonly TextParameter DetectedHeight = new(
        "height_field", "Height of detected trees", ParameterKind.Field)
    {
        Help = "By default the field height, h or Z.",
        Layer = Detected,
    };

    private static readonly TextParameter ReferenceHeight = new(
        "reference_height_field", "Height of reference trees", ParameterKind.Field)
    {
        Help = "By default the field height, h or Z.",
        Layer = Reference,
    };

    private static readonly InputParameter Plot = new("plot", "Plot", ParameterKind.PolygonLayer)
    {
        Help = "Unpaired detections count as false only inside these polygons. By default the convex hull of the "
            + "reference trees.",
    };

    private static readonly NumberParameter Tolerance = new("tolerance", "Tolerance", NumberRange.NotNegative)
    {
        Help = "The part of the limit that is the same for all trees.",
        Unit = Unit.Length,
        DefaultMetres = 2.1,
    };

    private static readonly NumberParameter Share = new("share", "Share of the height", NumberRange.NotNegative)
    {
        Help = "This times the reference height is added to the limit.",
        Default = 0.14,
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

    private static readonly FeatureSchema SummarySchema = new(
        GeometryKind.None,
        [
            .. "matched missed false".Split(' ').Select(name => new Field(name, FieldType.Integer)),
            .. "recall precision f_score height_bias height_rmse".Split(' ')
                .Select(name => new Field(name, FieldType.Real)),
        ]);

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
        Parameters =
            [Detected, Reference, DetectedHeight, ReferenceHeight, Plot, Tolerance, Share, Output, SummaryOutput],
    };

    public override void Build(Step step)
    {
        TreeLayer detectedLayer = Read(step, Detected, DetectedHeight);
        TreeLayer referenceLayer = Read(step, Reference, ReferenceHeight);
        (Point3[] detected, Point3[] reference) = (detectedLayer.Trees, referenceLayer.Trees);
        if (reference.Length == 0)
        {
            throw new JobException("reference holds no tree; choose or select some.");
        }

        Func<Point2, bool> isInPlot = PlotOf(step, reference);
        int?[] partners = Pair(detected, reference, step.Get(Tolerance), step.Get(Share));
        int[] unpaired = [.. Enumerable.Range(0, detected.Length)
            .Except(partners.OfType<int>())
            .Where(tree => isInPlot(detected[tree].Plan))];
        if (!partners.OfType<int>().Any() && unpaired.Length == 0)
        {
            step.Warn("No detected tree is near the reference trees; check their coordinate systems and heights.");
        }

        // The detected trees keep their names first, so that a model which is fitted to the pairs applies to them.
        var taken = new HashSet<string>(PairFields.Select(each => each.Name), StringComparer.OrdinalIgnoreCase);
        (int Column, Field Field)[] ofDetected = KeptFields(detectedLayer, "detected_", taken);
        (int Column, Field Field)[] ofReference = KeptFields(referenceLayer, "reference_", taken);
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
                .. ofReference.Select(kept => field is { } row ? referenceLayer.Values[row][kept.Column] : null),
                .. ofDetected.Select(kept => found is { } row ? detectedLayer.Values[row][kept.Column] : null),
            ]);

        step.Outputs.Write(Output, schema, () =>
            partners.Select((found, field) => Row(found is null ? "missed" : "matched", field, found))
            .Concat(unpaired.Select(found => Row("false", null, found))));
        double[] errors = [.. partners.Index()
            .Where(pair => pair.Item is not null)
            .Select(pair => detected[pair.Item!.Value].Z - reference[pair.Index].Z)];
        step.Outputs.WriteTable(
            SummaryOutput, SummarySchema, () => [Summarise(errors, reference.Length, unpaired.Length)]);
    }

    /// <summary>
    /// Names the fields of a layer apart from those that are taken. Its coordinates would be taken for the pair's in a
    /// CSV, and a height whose name is taken is among the pair's own fields already.
    /// </summary>
    private static (int Column, Field Field)[] KeptFields(TreeLayer layer, string prefix, HashSet<string> taken)
    {
        string Unused(string name) =>
            name.ToUpperInvariant() is not ("X" or "Y" or "WKT") && taken.Add(name) ? name : Unused(prefix + name);
        return [.. layer.Fields.Index()
            .Where(each => each.Index != layer.HeightColumn || !taken.Contains(each.Item.Name))
            .Select(each => (each.Index, each.Item with { Name = Unused(each.Item.Name) }))];
    }

    private static Feature Summarise(double[] errors, long referenceCount, long falseCount)
    {
        double matched = errors.Length;
        return Feature.Of(
            [],
            errors.LongLength,
            referenceCount - errors.Length,
            falseCount,
            matched / referenceCount,
            matched / (matched + falseCount),
            2 * matched / (matched + falseCount + referenceCount),
            errors.Sum() / matched,
            Math.Sqrt(errors.Sum(error => error * error) / matched));
    }

    /// <summary>The detected tree of each reference tree.</summary>
    private static int?[] Pair(Point3[] detected, Point3[] reference, double tolerance, double share)
    {
        using var search = new SpatialSearch(detected);
        var near = new List<SpatialNeighbour>();
        var possible = new List<(double Ratio, int Field, int Found)>();
        foreach ((int field, Point3 tree) in reference.Index())
        {
            double limit = Math.Pow(Math.Max(0, tolerance + share * tree.Z), 2);
            search.Find(tree, int.MaxValue, limit, near);
            possible.AddRange(near.Where(other => other.SquaredDistance < limit)
                .Select(other => (other.SquaredDistance / limit, field, other.Index)));
        }

        int?[] partners = new int?[reference.Length];
        var taken = new HashSet<int>();
        foreach ((_, int field, int found) in possible.Order())
        {
            partners[field] ??= taken.Add(found) ? found : null;
        }

        return partners;
    }

    private static Func<Point2, bool> PlotOf(Step step, Point3[] reference)
    {
        if (!step.Has(Plot))
        {
            var hull = ConvexHull.Of(reference.Select(tree => tree.Plan));
            return place => hull.Bounds.Contains(place.X, place.Y) && hull.NearestTo(place) == place;
        }

        PolygonMask[] polygons = [.. step.Layer(Plot).Read()
            .SelectMany(row => Shapes.PolygonsOf(row.Shape))
            .Select(part => new PolygonMask(Shapes.RingsOf(part)))];
        return polygons.Length > 0
            ? place => polygons.Any(polygon => polygon.Contains(place.X, place.Y))
            : throw new JobException("plot holds no polygon; choose or select some.");
    }

    private static TreeLayer Read(Step step, InputParameter parameter, TextParameter heightField)
    {
        LayerFile layer = step.Layer(parameter);
        var schema = new FeatureSchema(GeometryKind.Any, layer.Fields);
        string[] names = step.Has(heightField) ? [step.Get(heightField)] : HeightNames;
        int field = names.Select(schema.IndexOf).FirstOrDefault(index => index >= 0, -1);
        var rows = layer.Read().ToList();
        Point3[] trees = [.. rows.Select((row, number) =>
            (row.Shape.NumPoints, field < 0 ? double.NaN : Feature.Of([], row.Values).Number(field)) switch
        {
            (1, double.NaN) => throw new JobException(
                $"Tree {number + 1} of {layer.Source} has no number in {string.Join(" or ", names)}; fill it in, or "
                + $"set {heightField.Name}."),
            (1, var height) => new Point3(row.Shape.Coordinate.X, row.Shape.Coordinate.Y, height),
            _ => throw new JobException(
                $"Tree {number + 1} of {layer.Source} is not one point; give a point layer, or a CSV with X and Y."),
        })];
        return new TreeLayer(trees, layer.Fields, [.. rows.Select(row => row.Values)], field);
    }

    private sealed record TreeLayer(Point3[] Trees, IReadOnlyList<Field> Fields, object?[][] Values, int HeightColumn);
}
