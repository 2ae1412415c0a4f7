using System.Text.RegularExpressions;
using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Algorithms.Stands;

internal sealed partial class EstimateTrees : Algorithm
{
    /// <summary>The global equations of Jucker et al. (2017), each with its correction for logarithms.</summary>
    private const string GlobalEquations =
        "dbh=0.557 * (H * C)^0.809 * exp(0.056^2 / 2); basal_area=pi * (dbh / 200)^2;"
        + "biomass=(0.016 + 0.093 * conifer) * (H * C)^(2.013 - 0.223 * conifer) * exp(0.204^2 / 2)";

    private static readonly InputParameter Trees = new("trees", "Trees", ParameterKind.AnyLayer)
    {
        Help = "Tops or crowns with a height and a crown diameter or area, such as those of forest_inventory.",
        IsRequired = true,
    };

    private static readonly TextParameter HeightField = new("height_field", "Height", ParameterKind.Field)
    {
        Help = "By default the field height, h or Z.",
        Layer = Trees,
    };

    private static readonly TextParameter CrownField = new("crown_field", "Crown diameter", ParameterKind.Field)
    {
        Help = "By default the field crown_diameter, or else the diameter of a disc of crown_area or convhull_area.",
        Layer = Trees,
    };

    private static readonly ChoiceParameter Kind = new("kind", "Kind of trees", "auto", "broadleaf", "conifer")
    {
        Help = "It matters for biomass. auto takes a tree for a conifer if its field species says conifer, or names "
            + "one in English or Latin, and all others for broadleaves.",
    };

    private static readonly TextParameter Equations = new("equations", "Your own equations", ParameterKind.Expression)
    {
        Help = "name=expression items, separated by semicolons, such as volume=0.45 * basal_area * H. They can use H "
            + "and C in metres, conifer (1 or 0), the layer's fields and earlier results. One that is named dbh, "
            + "basal_area or biomass replaces the global equation.",
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Trees with estimates", "trees");

    public override Declaration Declaration { get; } =
        new("estimate_trees", "Estimate diameters and biomass", Groups.Stands)
        {
            Help = """
                Adds dbh (cm), basal_area (m²) and biomass (kg above ground) to trees. It uses the global equations of
                Jucker et al. (2017) on height H and crown diameter C, which need no field data but are rough.

                For local figures, give your own equations, which is also how a tree gets a volume. Or pair the trees
                with measured ones in match_trees, and use fit_model and predict_model.
                """,
            Example = "--trees inventory/trees.gpkg --equations \"volume=0.45 * basal_area * H\" --output timber.gpkg",
            Tags = ["allometry", "dbh", "diameter", "biomass", "volume", "Jucker"],
            Reads = Reads.Layers,
            Parameters = [Trees, HeightField, CrownField, Kind, Equations, Output],
        };

    public override void Build(Step step)
    {
        FeatureStage trees = step.Table(Trees);
        FeatureSchema schema = trees.Schema;
        Func<object?[], double> heightOf = HeightIn(step, trees);
        Func<object?[], double> crownOf = CrownIn(step, schema);
        (string kind, int species) = (step.Get(Kind), schema.IndexOf("species"));
        (string Name, PointFormula Formula)[] equations = Compile(step, schema);

        object?[] Estimate(object?[] values)
        {
            bool isConifer = kind == "conifer"
                || (kind == "auto" && species >= 0 && values[species] is string name && Conifers().IsMatch(name));
            var known = new Dictionary<string, double>
            {
                ["H"] = heightOf(values),
                ["C"] = crownOf(values),
                ["conifer"] = isConifer ? 1 : 0,
            };
            double ValueOf(string name) =>
                known.TryGetValue(name, out double value) ? value : NumberAt(values, schema.IndexOf(name));
            return [.. equations.Select(equation =>
                double.IsFinite(known[equation.Name] = equation.Formula.Evaluate(ValueOf))
                    ? (object)known[equation.Name]
                    : null)];
        }

        Field[] added = [.. equations.Select(equation => new Field(equation.Name, FieldType.Real))];
        AddedFields.Write(step, Output, trees, added, Estimate);
    }

    /// <summary>The user's equations take the place of global ones of their name, and otherwise come last.</summary>
    private static (string Name, PointFormula Formula)[] Compile(Step step, FeatureSchema schema)
    {
        var ownText = new ExpressionText(Equations.Name, step.Arguments.Find(Equations) ?? "");
        List<MetricItem> own = step.Has(Equations) ? MetricList.Parse(ownText) : [];
        List<MetricItem> items = MetricList.Parse(new ExpressionText("", GlobalEquations));
        if (items.Any(item => item.Name != "basal_area" && own.All(other => other.Name != item.Name)))
        {
            step.Runtime.Note("The global equations of Jucker et al. (2017) are rough: a diameter can be 10 cm off, "
                + "and a whole forest too low or too high. Fit local ones with match_trees and fit_model.");
        }

        // The global equations follow the user's own for dbh, and that may need those written before it.
        int lastReplacing = own.FindLastIndex(item => item.Name == "dbh");
        items = [.. own.Take(lastReplacing + 1)
            .Concat(items.Select(item => own.Find(other => other.Name == item.Name) ?? item))
            .Concat(own)
            .DistinctBy(item => item.Name)];
        string[] inputs = ["H", "C", "conifer", .. schema.Fields.Select(each => each.Name)];
        string[] results = [.. items.Select(item => item.Name)];
        return [.. items.Select((item, index) =>
            (item.Name, new PointFormula(item.Value, ownText, [.. inputs, .. results[..index]])))];
    }

    private static Func<object?[], double> HeightIn(Step step, FeatureStage trees)
    {
        int column = ColumnOf(step, trees.Schema, HeightField, "height", "h", "Z");
        double metres = step.UnitLength(Unit.Height);
        double HeightOf(object?[] values) => NumberAt(values, column) * metres;
        double[] first = [.. trees.Layer?.Read().Take(1000).Select(row => HeightOf(row.Values)) ?? []];
        return first.Count(height => height > MetricNames.TallestTreeMetres) > first.Length / 2
            ? throw new JobException(
                $"{trees.Schema.Fields[column].Name} holds elevations, not heights above ground; set height_field, or "
                + "run normalize_height before the trees are found.")
            : HeightOf;
    }

    private static Func<object?[], double> CrownIn(Step step, FeatureSchema schema)
    {
        string[] areas = ["crown_area", "convhull_area"];
        int column = ColumnOf(step, schema, CrownField, ["crown_diameter", .. areas]);
        double metres = step.UnitLength(Unit.Length);
        return areas.Contains(schema.Fields[column].Name, StringComparer.OrdinalIgnoreCase)
            ? values => 2 * Math.Sqrt(NumberAt(values, column) / Math.PI) * metres
            : values => NumberAt(values, column) * metres;
    }

    private static int ColumnOf(Step step, FeatureSchema schema, TextParameter parameter, params string[] usual)
    {
        string[] names = step.Has(parameter) ? [step.Get(parameter)] : usual;
        return names.Select(schema.IndexOf).FirstOrDefault(index => index >= 0, -1) is >= 0 and var column
            ? column
            : throw parameter.Error(
                $"trees has no field {string.Join(" or ", names)}; set {parameter.Name}, or take the trees of "
                + "forest_inventory.");
    }

    private static double NumberAt(object?[] values, int column) => FieldTable.NumberIn(values[column]) ?? double.NaN;

    [GeneratedRegex(
        @"\b(conifer\w*|gymnosperm\w*|softwood|pine|spruce|fir|larch|cedar|hemlock|cypress|juniper|yew|redwood|pinus"
        + @"|picea|abies|larix|pseudotsuga|tsuga|thuja|cedrus|cupressus|chamaecyparis|juniperus|taxus|taxodium"
        + @"|sequoia\w*|calocedrus|cryptomeria|araucaria)\b",
        RegexOptions.IgnoreCase)]
    private static partial Regex Conifers();
}
