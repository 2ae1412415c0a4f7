using System.Globalization;
using System.Net;
using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>The inventory as one page of HTML, which needs no other file, no script and no network.</summary>
internal sealed class InventoryReport(Step step, InventoryResults results, (string Name, string Value)[] settings)
{
    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #222; }
        body { max-width: 860px; margin: 2.5em auto; padding: 0 1em; }
        h1 { margin: 0; color: #0f5f4f; }
        h2 { margin: 1.6em 0 .5em; font-size: 1.15em; color: #0f5f4f; border-bottom: 1px solid #ccd; }
        .totals { display: grid; grid-template-columns: repeat(auto-fit, minmax(125px, 1fr)); }
        .totals { gap: 8px; margin: 1.4em 0; }
        .totals div { background: #f1f5f0; border-radius: 6px; padding: .6em .8em; font-size: .85em; }
        .totals b { display: block; font-size: 1.55em; white-space: nowrap; }
        .maps { display: flex; flex-wrap: wrap; justify-content: space-evenly; }
        figure { margin: .6em 0; break-inside: avoid; }
        figcaption, .note { font-size: .87em; color: #555; }
        svg { max-width: 100%; image-rendering: pixelated; }
        .ramp { display: inline-block; width: 90px; height: .8em; print-color-adjust: exact; }
        th { text-align: left; vertical-align: top; padding-right: 1.5em; font-weight: 600; white-space: nowrap; }
        """;

    private readonly InventoryFigures figures = new(step, results);

    public void Write(Stream stream)
    {
        string name = Encode(SurveyName());
        using var page = new StreamWriter(stream, leaveOpen: true);
        page.Write($"""
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>Forest inventory: {name}</title>
            <style>{Style}</style>
            <h1>Forest inventory</h1>
            <div>{name}, from airborne lidar</div>
            <div class="totals">{Totals()}</div>
            {(figures.Canopy.CellCount > 0 && figures.Terrain.CellCount > 0 ? Figures() : "")}
            <h2>Survey</h2>
            {Table(Facts())}
            <h2>Settings</h2>
            {Table(settings)}
            <h2>Warnings</h2>
            {Warnings()}
            <p class="note">Lidar finds the trees of the upper canopy. Those under them are mostly missed, so counts are
            lower than in the field, and heights a little lower too. Check them against field plots before relying on
            them. Made with LidarGisBridge.</p>
            </html>

            """);
    }

    private static string Encode(string text) => WebUtility.HtmlEncode(text);

    private static string Number(double value, string format, string unit = "") =>
        double.IsFinite(value) ? $"{value.ToString(format, CultureInfo.InvariantCulture)} {unit}".TrimEnd() : "none";

    private static string Table(IEnumerable<(string Name, string Value)> rows) =>
        $"<table>{string.Concat(rows.Select(row => $"<tr><th>{Encode(row.Name)}<td>{Encode(row.Value)}"))}</table>";

    private string Legend(Ramp ramp, double low, double high) =>
        $"{low:0} <span class='ramp' style='background: linear-gradient(90deg, "
        + $"{string.Join(", ", ramp.Stops.Select(color => $"#{color:X6}"))})'></span> {high:0} {figures.HeightUnit}";

    private string SurveyName() => step.Survey.Files is [var only]
        ? only.Stem
        : Path.GetFileName(Path.GetDirectoryName(step.Survey.Files[0].Name)) ?? "";

    private string Totals()
    {
        (string Value, string Name)[] totals =
        [
            (Number(figures.Hectares, figures.Hectares < 1000 ? "N1" : "N0", "ha"), "area with points"),
            (Number(figures.TreeCount, "N0"), "trees detected"),
            (Number(figures.TreeCount / figures.Hectares, "N0"), "trees per hectare"),
            (Number(100.0 * figures.Canopy.CountFromThreshold / figures.Canopy.CellCount, "N0", "%"), "canopy cover"),
            (Number(figures.MeanHeight, "N1", figures.HeightUnit), "mean tree height"),
            (Number(figures.TallestTree, "N1", figures.HeightUnit), "tallest tree"),
        ];
        return string.Concat(totals.Select(total => $"<div><b>{total.Value}</b>{total.Name}</div>"));
    }

    private string Figures() => $"""
        <h2>Terrain and canopy</h2>
        <div class="maps">
        <figure>{figures.TerrainMap()}
        <figcaption>Elevation {Legend(Ramp.Terrain, figures.Terrain.Least, figures.Terrain.Greatest)}</figcaption>
        </figure>
        <figure>{figures.CanopyMap()}
        <figcaption>Canopy height {Legend(Ramp.Canopy, 0, figures.CanopyTop)}</figcaption></figure>
        </div>
        <h2>Single trees</h2>
        <figure>{figures.CrownMap()}
        <figcaption>Tree tops and crowns in the red frame above. The mean diameter of all crowns is
        {Number(figures.MeanCrownDiameter, "N1", figures.LengthUnit)}.</figcaption></figure>
        <figure>{figures.CrossSection()}
        <figcaption>The dashed strip from the south: laser echoes, terrain and tree tops.</figcaption></figure>
        <h2>Tree heights</h2>
        <figure>{figures.HeightHistogram()}</figure>
        """;

    private (string, string)[] Facts()
    {
        IReadOnlyList<SurveyFile> files = step.Files;
        double squareMetres = Box.AreaOfUnion([.. files.Select(file => file.Box)])
            * Math.Pow(step.UnitLength(Unit.Length), 2);
        long points = files.Sum(file => file.Header.PointCount);
        double pulses = files.Sum(file => file.Header.PointCount == 0 ? 0 : file.Header.PulseCount ?? double.NaN);
        string pulseDensity = pulses > 0 ? $" and {pulses / squareMetres:N1} pulses" : "";
        return
        [
            ("Data", $"{points:N0} points in {files.Count:N0} {(files.Count == 1 ? "file" : "files")}"),
            ("Density", $"{points / squareMetres:N1} points{pulseDensity} per m² of the files' boxes"),
            ("Coordinate system", step.Crs.System?.ToString() ?? "Not stated"),
        ];
    }

    private string Warnings()
    {
        IEnumerable<Failure> failures = step.Failures;
        string[] warnings = [.. step.Runtime.Warnings, .. failures.Select(failure => $"Left out: {failure.Message}")];
        return warnings.Length > 0
            ? $"<ul>{string.Concat(warnings.Select(warning => $"<li>{Encode(warning)}"))}</ul>"
            : "<p>None.</p>";
    }
}
