using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Algorithms.Pictures.Drawing;
using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Algorithms.Stands.Statistics;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Stands;

internal sealed class FitModel : Algorithm
{
    private static readonly InputParameter Table = new("table", "Plots or trees", ParameterKind.AnyLayer)
    {
        Help = "A layer or table with a row for each plot or tree, such as the output of plot_metrics or match_trees.",
        IsRequired = true,
    };

    private static readonly TextParameter Response = new("response", "Measurement to predict", ParameterKind.Field)
    {
        Help = "A field of numbers, such as a volume per hectare. Rows without it are left out and counted.",
        IsRequired = true,
        Layer = Table,
    };

    private static readonly TextParameter Predictors = new("predictors", "Predictors")
    {
        Help = "Fields, separated by commas. All of them are used.",
    };

    private static readonly TextParameter Candidates = new("candidates", "Candidates")
    {
        Help = "Without predictors: the fields to choose among, with first:last for a run of columns. By default the "
            + "table's lidar metrics.",
    };

    private static readonly ChoiceParameter Form = new("method", "Method", "auto", "linear", "power", "forest")
    {
        Help = "power is linear in logarithms, with the bias of going back corrected. forest is a random forest. auto "
            + "takes the one with the least cross-validated error, and the simpler one within 3 % of that.",
    };

    private static readonly TextParameter Group = new("group", "Groups of rows", ParameterKind.Field)
    {
        Help = "A field whose rows stay together in cross-validation, such as a cluster of plots or a tree's plot.",
        Layer = Table,
    };

    private static readonly TextParameter ResponseUnit = new("unit", "Unit of the measurement")
    {
        Help = "Such as m³/ha, for pictures and reports. A response whose unit is not per hectare has no total.",
    };

    private static readonly TextParameter Metrics = new("metrics", "Metrics of the table", ParameterKind.Expression)
    {
        Help = "As given to plot_metrics, so that predict_model can compute them from points. It is needed only for "
            + "metrics of your own in a CSV; a GeoPackage from plot_metrics remembers them.",
        IsAdvanced = true,
    };

    private static readonly NumberParameter Radius = new("radius", "Plot radius", NumberRange.Positive)
    {
        Help = "It sets the cells of predict_model. Polygons, and a GeoPackage from plot_metrics, tell it themselves.",
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = new("output", "Model", ParameterKind.FileOutput)
    {
        Help = "A .json with the formula, its coefficients and their covariance, the predictors and the plots.",
        IsRequired = true,
        Extension = "json",
    };

    private static readonly OutputParameter SummaryOutput = new("output_summary", "Fit", ParameterKind.TableOutput)
    {
        Help = "One row: n, predictors, r2, rmse, rmse_cv, rmse_cv_percent, bias_cv, method and left_out. Without it "
            + "the row is shown.",
        Style = "table",
    };

    private static readonly OutputParameter PlotOutput = new("output_plot", "Picture", ParameterKind.FileOutput)
    {
        Help = "A .png or an .svg of the cross-validated predictions against the measurements, and their residuals.",
        Extension = "png",
        Style = "picture",
    };

    private static readonly FeatureSchema SummarySchema = new(
        GeometryKind.None,
        [
            new("n", FieldType.Integer), new("predictors", FieldType.Text),
            .. "r2 rmse rmse_cv rmse_cv_percent bias_cv".Split(' ').Select(name => new Field(name, FieldType.Real)),
            new("method", FieldType.Text), new("left_out", FieldType.Integer),
        ]);

    public override Declaration Declaration { get; } = new("fit_model", "Fit a model to field data", Groups.Stands)
    {
        Help = """
            Fits a field measurement, such as volume, to lidar metrics. predict_model then maps it, and stand_table
            gives it for each stand with its error.

            Unless predictors are given, it chooses up to three, and one for every ten rows at most. Cross-validation
            makes that choice again in each fold, so rmse_cv is the error to expect at a new plot. If no metric does
            better than the mean, the model is that mean.
            """,
        Example = "--table plot_metrics.gpkg --response volume --output model.json",
        Tags = ["ABA", "regression", "random forest", "calibration", "volume", "biomass", "cross-validation"],
        Reads = Reads.Nothing,
        Parameters =
        [
            Table, Response, Predictors, Candidates, Form, Group, ResponseUnit, Metrics, Radius, Output, SummaryOutput,
            PlotOutput,
        ],
    };

    public override void Build(Step step)
    {
        ModelRequest request = RequestOf(step, step.Table(Table).Layer!);
        FittedModel model = ModelFitter.Fit(request, step.Runtime);
        step.Runtime.Note(model.Formula!);
        step.Outputs.Write(Output, (stream, _) => ModelFile.Write(model, stream));
        step.Outputs.WriteTable(SummaryOutput, SummarySchema, () => [Summarise(model)]);
        Figure.Write(step, PlotOutput, () => Draw(model));
    }

    private static ModelRequest RequestOf(Step step, LayerFile layer)
    {
        if (step.Has(Predictors) && step.Has(Candidates))
        {
            throw Candidates.Error("candidates are chosen among only without predictors; leave out one of the two.");
        }

        var table = new FieldTable(layer);
        int response = table.ColumnOf(Response, step.Get(Response));
        int? group = step.Has(Group) ? table.ColumnOf(Group, step.Get(Group)) : null;
        MetricRecipe? stored = MetricRecipe.Parse(layer.Description);
        MetricRecipe? recipe = step.Has(Metrics) ? (stored ?? new("")) with { Metrics = step.Get(Metrics) } : stored;
        TextParameter list = step.Has(Predictors) ? Predictors : Candidates;
        int[] columns = step.Has(list) ? table.ColumnsOf(list, step.Get(list)) : LidarColumns.Of(table, recipe);
        if (list == Predictors && columns.Contains(response))
        {
            throw Predictors.Error($"predictors holds the response {step.Get(Response)} itself; remove it.");
        }

        columns = Array.FindAll(columns, column => column != response && (list == Predictors || column != group));
        double metres = step.UnitLength(Unit.Length);
        double? radius = step.Arguments.Find(Radius) * metres ?? recipe?.Radius;
        return new ModelRequest(table, response, columns.Length > 0 ? columns : throw NoMetrics(table))
        {
            ChoosesPredictors = list == Candidates,
            Method = step.Get(Form) == "auto" ? null : Enum.Parse<Method>(step.Get(Form), ignoreCase: true),
            Group = group,
            Unit = step.Arguments.Find(ResponseUnit),
            Recipe = recipe,
            HeightUnit = layer.Crs is { IsProjected: true } ? step.UnitLength(Unit.Height) : null,
            PlotArea = layer.Crs?.IsGeographic == true ? Math.PI * radius * radius : table.PlotArea(radius, metres),
        };
    }

    private static JobException NoMetrics(FieldTable table) => new(
        $"{table.Source} has no field that is known to be a lidar metric; add some with plot_metrics, or name the "
        + "fields in candidates or predictors.");

    private static Feature Summarise(FittedModel model) => Feature.Of(
        [],
        (long)model.Fit.N,
        string.Join(',', model.Predictors.Select(predictor => predictor.Name)),
        model.Fit.R2,
        model.Fit.Rmse,
        model.Fit.RmseCv,
        model.Fit.RmseCvPercent,
        model.Fit.BiasCv,
        model.Method.ToString().ToLowerInvariant(),
        (long)model.Fit.LeftOut);

    private static Panel[] Draw(FittedModel model)
    {
        const int Side = 380;
        (double[] measured, double[] predicted) = (model.Plots.Measured, model.Plots.Predicted);
        Point2[] pairs = [.. predicted.Zip(measured, (x, y) => new Point2(x, y))];
        Point2[] residuals = [.. pairs.Select(pair => new Point2(pair.X, pair.Y - pair.X))];
        Box square = ModelDisplay.SquareAround(model);
        double widest = 1.1 * residuals.Max(residual => Math.Abs(residual.Y)) + 1e-6 * square.Width;
        Panel Scatter(string title, string up, Box view, Point2[] dots, Point2[] line)
        {
            Panel panel = new Panel(title, view, Side, Side)
                .WithAxes(ModelDisplay.Caption("Predicted without that row", model), ModelDisplay.Caption(up, model));
            panel.Line(line, Ramp.Split(0x555555), isDashed: true);
            panel.Dots(dots, Ramp.Split(0x2E8B57));
            return panel;
        }

        return
        [
            Scatter(
                $"{model.Response}: n {model.Fit.N}, RMSE {model.Fit.RmseCv:G3}",
                "Measured",
                square,
                pairs,
                [square.Corners[0], square.Corners[2]]),
            Scatter(
                "Residuals",
                "Measured minus predicted",
                square with { MinY = -widest, MaxY = widest },
                residuals,
                [new(square.MinX, 0), new(square.MaxX, 0)]),
        ];
    }
}
