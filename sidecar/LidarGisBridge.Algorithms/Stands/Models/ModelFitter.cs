using LidarGisBridge.Algorithms.Stands.Statistics;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>Chooses, fits and judges the model that a request asks for.</summary>
internal sealed class ModelFitter
{
    /// <summary>With fewer plots, the error of a model is itself a guess.</summary>
    public const int FewPlots = 20;

    private const int TreesInForest = 200;

    private readonly ModelRequest request;
    private readonly IRuntime runtime;
    private readonly UsableRows usable;

    private ModelFitter(ModelRequest request, IRuntime runtime) =>
        (this.request, this.runtime, usable) = (request, runtime, new UsableRows(request));

    private string Response => request.ResponseName;

    public static FittedModel Fit(ModelRequest request, IRuntime runtime) => new ModelFitter(request, runtime).Fit();

    private static string NameOf(Method method) => method.ToString().ToLowerInvariant();

    private FittedModel Fit()
    {
        var choice = new MethodChoice(usable.Sample, request.ChoosesPredictors, runtime.Workers);
        Trial[] trials = [.. MethodsToTry().Select(choice.Try)];
        Trial best = MethodChoice.Best(trials);
        if (!choice.Explains(best))
        {
            bool takesMean = request.ChoosesPredictors;
            best = takesMean ? choice.Mean : best;
            runtime.Warn($"The lidar metrics predict {Response} no better than its mean"
                + $"{(takesMean ? ", so the model is that mean" : "")}; check the plots' positions and measurements.");
        }

        ReportRows();
        return Complete(best, trials);
    }

    private Method[] MethodsToTry()
    {
        Sample sample = usable.Sample;
        int[] positive = PowerRegression.UsableColumns(sample);
        int needed = request.ChoosesPredictors ? 1 : sample.Columns.Length;
        bool hasLogarithms = sample.Response.Min() >= 0 && positive.Length >= needed
            && sample.Response.Count(value => value > 0) >= Math.Max(needed + 3, sample.Count / 2);
        bool hasFormula = request.ChoosesPredictors || new LeastSquares(sample).HasFullRank;
        return request.Method switch
        {
            Method.Forest => [Method.Forest],
            _ when !hasFormula => throw new JobException(
                "One of the predictors follows exactly from the others; leave it out."),
            Method.Power when !hasLogarithms => throw new JobException(
                $"A power model needs {Response} and its predictors to be above 0; choose the method auto or linear."),
            { } method => [method],
            null => hasLogarithms ? [Method.Linear, Method.Power, Method.Forest] : [Method.Linear, Method.Forest],
        };
    }

    private void ReportRows()
    {
        if (usable.WithoutResponse > 0)
        {
            runtime.Note($"{usable.WithoutResponse:N0} rows have no {Response}, and are left out of its model.");
        }

        if (usable.WithoutMetrics > 0)
        {
            runtime.Warn($"{usable.WithoutMetrics:N0} rows with {Response} lack lidar metrics, and are left out of its "
                + "model; check that they lie inside the survey.");
        }

        if (usable.Rows.Length < FewPlots)
        {
            runtime.Warn($"The model of {Response} rests on only {usable.Rows.Length} rows, so its error is uncertain; "
                + "aim for 30 or more.");
        }
    }

    private FittedModel Complete(Trial trial, Trial[] trials)
    {
        Sample sample = usable.Sample.WithColumns(trial.Columns);
        Regression regression = Regression.Fit(trial.Method, sample, TreesInForest);
        LeastSquares? formula = trial.Method == Method.Forest
            ? null
            : new LeastSquares(trial.Method == Method.Power ? PowerRegression.LogarithmsOf(sample) : sample);
        double squares = sample.Response
            .Select((measured, row) => Math.Pow(regression.Predict(sample.PredictorsOf(row)) - measured, 2)).Sum();
        var model = new FittedModel
        {
            Response = Response,
            Unit = request.Unit,
            Method = trial.Method,
            Fit = FiguresOf(trial, trials, squares),
            Predictors = PredictorsOf(trial),
            Coefficients = formula?.Coefficients,
            Covariance = formula?.Covariance(),
            Correction = (regression as PowerRegression)?.Correction,
            ResidualVariance = trial.Method == Method.Linear
                ? squares / (sample.Count - sample.Columns.Length - 1)
                : Math.Pow(trial.Validation.Rmse, 2),
            IsAmount = sample.Response.Min() >= 0,
            PlotArea = request.PlotArea,
            HeightUnit = request.HeightUnit,
            Where = request.Recipe?.Where,
            Filter = request.Recipe?.Filter,
            Plots = PlotsOf(trial),
            Trees = (regression as RandomForest)?.Trees.Select(tree => tree.ToString()).ToArray(),
        };
        return model with { Formula = ModelDisplay.FormulaOf(model) };
    }

    private FitFigures FiguresOf(Trial trial, Trial[] trials, double squares)
    {
        double[] measured = usable.Sample.Response;
        (double mean, CrossValidation validation) = (measured.Average(), trial.Validation);
        string part = request.Group is null ? "row" : "group";
        return new FitFigures(
            measured.Length,
            usable.WithoutResponse + usable.WithoutMetrics,
            R2: 1 - squares / measured.Sum(value => (value - mean) * (value - mean)),
            Rmse: Math.Sqrt(squares / measured.Length),
            RmseCv: validation.Rmse,
            BiasCv: validation.Predicted.Average() - mean,
            (validation.LeavesOneOut ? $"one {part} left out at a time" : $"ten folds of {part}s")
            + (request.ChoosesPredictors && trial.Columns.Length > 0 ? ", with predictors chosen each time" : ""),
            trials.Where(each => double.IsFinite(each.Validation.Rmse))
                .ToDictionary(each => NameOf(each.Method), each => each.Validation.Rmse),
            mean > 0 ? 100 * validation.Rmse / mean : null);
    }

    private Predictor[] PredictorsOf(Trial trial)
    {
        MetricDefinitions definitions = request.Recipe is { } recipe ? new(recipe.Metrics) : MetricDefinitions.Usual;
        return [.. trial.Columns.Select(column =>
        {
            string name = request.Table.Fields[usable.Columns[column]].Name;
            double[] values = usable.Sample.Columns[column];
            return new Predictor
            {
                Name = name,
                Definition = definitions.Find(name)?.Definition,
                Echo = definitions.Find(name)?.Echo,
                Minimum = values.Min(),
                Maximum = values.Max(),
                Values = values,
            };
        })];
    }

    private FittedPlots PlotsOf(Trial trial)
    {
        Point2[] places = [.. usable.Rows.Select(row => request.Table.Rows[row].Shape is { IsEmpty: false } shape
            ? shape.EnvelopeInternal.ToBox().Center
            : new Point2(double.NaN, double.NaN))];
        bool hasPlaces = places.Any(place => !double.IsNaN(place.X));
        return new FittedPlots(
            [.. usable.Rows.Select(row => row + 1.0)],
            [.. usable.Sample.Groups.Select(group => (double)group)],
            usable.Sample.Response,
            trial.Validation.Predicted,
            hasPlaces ? [.. places.Select(place => place.X)] : null,
            hasPlaces ? [.. places.Select(place => place.Y)] : null);
    }
}
