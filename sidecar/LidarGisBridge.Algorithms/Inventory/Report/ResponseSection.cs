using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Algorithms.Stands.Statistics;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Planar;
using static LidarGisBridge.Algorithms.Inventory.Report.ClientUnits;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>
/// The part of the report about one field measurement: its map, its total, and how well it is predicted.
/// </summary>
internal sealed class ResponseSection(InventoryResults results, InventoryFigures figures, int index)
{
    /// <summary>A normal error stays within this many standard errors 95 times in 100.</summary>
    private const double StandardErrorsIn95 = 1.96;

    private static readonly Dictionary<string, string> MetricWords = new()
    {
        ["zmean"] = "the mean height of the echoes",
        ["zsd"] = "the spread of their heights",
        ["zq25"] = "the height that a quarter of the echoes stay under",
        ["zq50"] = "the height that half of the echoes stay under",
        ["zq75"] = "the height that three quarters of the echoes stay under",
        ["zq95"] = "the height that 95 % of the echoes stay under",
        ["zmax"] = "the greatest height",
        ["cover"] = "canopy cover",
        ["zmean_first"] = "the mean height of the canopy",
        ["zsq_first"] = "the mean squared height of the canopy",
    };

    public FittedModel Model { get; } = results.Tally.Layers.Models[index].Value.Model;

    public string Name => Model.Response.Replace('_', ' ') is var words && words.Length > 2
        ? char.ToUpperInvariant(words[0]) + words[1..]
        : words;

    /// <summary>It is null for a response that has no total.</summary>
    public string? TotalUnit => ResponseUnits.OfTotal(Model.Unit);

    public int Decimals => DecimalsFor(Model.Plots.Measured.Average(Math.Abs));

    public string MeanOf(Estimate estimate, string? unit = null) => Number(estimate.Mean, Decimals, unit);

    public string MarginOf(Estimate estimate, string? unit = null) =>
        Number(StandardErrorsIn95 * estimate.Error, Decimals, unit);

    public string TotalOf(Estimate estimate, string? unit = null) => Number(estimate.Total, Decimals, unit);

    public Page ToPage()
    {
        StandFigures whole = results.Tally.Value.Whole;
        Estimate estimate = whole.Estimates[index];
        FitFigures fit = Model.Fit;
        double spread = fit.Rmse / Math.Sqrt(1 - fit.R2);
        return new Page
        {
            ["name"] = Name,
            ["has_unit"] = Model.Unit is not null,
            ["mean"] = MeanOf(estimate, Model.Unit),
            ["margin"] = MarginOf(estimate, Model.Unit),
            ["total"] = TotalUnit is null ? null : TotalOf(estimate, TotalUnit),
            ["total_margin"] =
                Number(StandardErrorsIn95 * estimate.Error * whole.SurveyedHectares, Decimals, TotalUnit),
            ["plots"] = fit.N,
            ["plot_area"] = Number(Model.PlotArea ?? double.NaN, 0, "m²"),
            ["plots_left_out"] = fit.LeftOut,
            ["has_few_plots"] = fit.N < ModelFitter.FewPlots,
            ["method"] = Model.Method switch
            {
                Method.Linear => "a linear formula",
                Method.Power => "a power formula",
                _ => "a random forest, which is an average of many simple rules,",
            },
            ["predictors"] =
                Model.Predictors.Select(each => MetricWords.GetValueOrDefault(each.Name, each.Name)).ToArray(),
            ["error"] = Number(fit.RmseCv, Decimals, Model.Unit),
            ["error_share"] = fit.RmseCvPercent is { } percent ? Percent(percent / 100) : null,
            ["explained"] = Percent(Math.Max(0, 1 - Math.Pow(fit.RmseCv / spread, 2))),
            ["bias"] = Number(Math.Abs(fit.BiasCv), Decimals + 1, Model.Unit),
            ["is_too_high"] = fit.BiasCv > 0,
            ["extrapolated"] = estimate.Extrapolated >= 0.005 ? Percent(estimate.Extrapolated) : null,
            ["map"] = figures.HasMaps ? Map() : null,
            ["scatter"] = Scatter(),
        };
    }

    private Page Map()
    {
        StoredRaster map = results.Maps[index];
        var cells = new Overview(map, figures.Frame.Expand(map.Grid.CellSize / 2), Area.Everywhere);
        (double low, double high) = Chart.RoundRange(Model.IsAmount ? 0 : cells.Least, cells.Quantile(0.99));
        Chart chart = figures.NewMap(InventoryFigures.HalfWidth);
        chart.Image(cells.Paint(Ramp.Timber, low, high), cells.Box);
        chart.Lines(
            results.Tally.Layers.Stands?.Near(figures.Frame).SelectMany(stand => stand.Rings) ?? [],
            "stroke='#333' stroke-width='0.6'");
        chart.Dots(Model.Plots.X!.Zip(Model.Plots.Y!, (x, y) => new Point2(x, y)), InventoryFigures.Red, 4.5);
        return Page.Map(figures.Finish(chart), Name, Ramp.Timber, $"{low:0.###}", $"{high:0.###} {Model.Unit}");
    }

    private string Scatter()
    {
        const double Side = 290;
        Box square = ModelDisplay.SquareAround(Model);
        var chart = new Chart(square, Side);
        chart.Lines([[square.Corners[0], square.Corners[2]]], "stroke='#888' stroke-dasharray='5 4'");
        FittedPlots plots = Model.Plots;
        chart.Dots(plots.Predicted.Zip(plots.Measured, (x, y) => new Point2(x, y)), InventoryFigures.Red, 5);
        return chart.ToSvg(ModelDisplay.Caption("Predicted", Model), ModelDisplay.Caption("Measured", Model));
    }
}
