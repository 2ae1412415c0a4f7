using LidarGisBridge.Algorithms.Stands.Stages;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Geometry.Planar;
using static LidarGisBridge.Algorithms.Inventory.Report.ClientUnits;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>
/// The inventory as one page for a client, which needs no other file, no script and no network. report.liquid has its
/// words and layout. The run's warnings are for whoever made the call, and stay in the log.
/// </summary>
internal sealed class InventoryReport(Step step, InventoryResults results)
{
    public static readonly TextParameter Title = new("title", "Title of the report")
    {
        Help = "Such as the name of the estate. By default it is made from the name of the survey's folder.",
    };

    public static readonly TextParameter FlightDate = new("flight_date", "Date of the flight")
    {
        Help = "For the report. By default it comes from the GPS times of a sample of the points, if they hold dates.",
        IsAdvanced = true,
    };

    private readonly ClientUnits units = new(step);

    private StandFigures Whole => results.Tally.Value.Whole;

    public void Write(Stream stream)
    {
        var figures = new InventoryFigures(step, results, units);
        ResponseSection[] responses =
            [.. results.Maps.Select((_, index) => new ResponseSection(results, figures, index))];
        new Page
        {
            ["title"] = step.Arguments.Find(Title) ?? $"Forest inventory: {SurveyName()}",
            ["flown"] = step.Arguments.Find(FlightDate) ?? FlightDates.Of(step, results.Source.Clean),
            ["made"] = FlightDates.Day(DateTime.Now),
            ["has_area"] = step.HasAreaOfInterest,
            ["totals"] = Page.Pairs(Totals()),
            ["stands"] = results.Tally.Layers.Stands is null
                ? null
                : new StandSection(results.Tally, responses, figures, units).ToPage(),
            ["responses"] = responses.Select(response => response.ToPage()).ToArray(),
            ["figures"] = figures.HasMaps ? figures.ToPage() : null,
            ["lowest_tree"] = units.HeightText(results.LowestHeight),
            ["widest_gap"] = $"{SurveyedLand.WidestGapMetres} m",
            ["damaged_parts"] = step.Failures.Count(),
            ["methods"] = Page.Pairs(Facts(figures).Concat(results.Methods())),
        }.Render("report.liquid", stream);
    }

    private string SurveyName() => step.Survey.Files is [var only]
        ? only.Stem
        : Path.GetFileName(Path.GetDirectoryName(step.Survey.Files[0].Name)) ?? "";

    private (string, string)[] Totals() =>
    [
        ("surveyed area", Hectares(Whole.SurveyedHectares)),
        ("trees detected", Number(Whole.Trees, 0)),
        ("trees per hectare", Number(Whole.TreesPerHectare, 0)),
        ("canopy cover", Percent(Whole.Cover)),
        ("mean tree height", units.HeightText(Whole.MeanHeight)),
        ("top height", units.HeightText(Whole.TopHeight)),
    ];

    private IEnumerable<(string, string)> Facts(InventoryFigures figures)
    {
        IReadOnlyList<SurveyFile> files = step.Files;
        double squareMetres = Box.AreaOfUnion([.. files.Select(file => file.Box)]) * units.Length * units.Length;
        long points = files.Sum(file => file.Header.PointCount);
        double pulses = files.Sum(file => file.Header.PointCount == 0 ? 0 : file.Header.PulseCount ?? double.NaN);
        string density =
            $"{points / squareMetres:N1} echoes{(pulses > 0 ? $" of {pulses / squareMetres:N1} pulses" : "")}";
        yield return ("Laser data", $"{files.Count:N0} {(files.Count == 1 ? "file" : "files")}, with {density} per m²");
        yield return ("Coordinate system", step.Crs.System?.ToString() ?? "Not stated");
        if (figures.HasMaps)
        {
            yield return ("Centre of the maps", $"{figures.Frame.Center.X:0} east, {figures.Frame.Center.Y:0} north");
        }

        yield return ("Cells of terrain and canopy", units.LengthText(results.Canopy.Grid.CellSize));
        yield return ("Cells of cover and estimates", units.LengthText(results.Tally.Layers.Metrics.Grid.CellSize));
        if (step.CommonArguments.Find(Common.Filter) is { } filter)
        {
            yield return ("Echoes used", $"Those that pass the filter {filter}");
        }
    }
}
