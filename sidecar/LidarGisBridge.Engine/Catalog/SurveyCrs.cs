using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>The coordinate system of a survey. GDAL is asked only when an answer is needed.</summary>
internal sealed partial class SurveyCrs : DataCrs
{
    private readonly SurveyFile[] spellings;
    private readonly IReadOnlyList<SurveyFile> files;
    private readonly Lazy<Interpreted> chosen;

    /// <summary>The usual text, if all files have it. It spares a short run the loading of GDAL.</summary>
    private readonly WktNode? plainMetric;

    /// <param name="assumed">The system of the files that state none.</param>
    public SurveyCrs(IReadOnlyList<SurveyFile> files, CoordinateSystem? assumed)
    {
        this.files = files;
        Assumed = assumed;
        spellings = [.. files.DistinctBy(file => file.Content.Crs.Spelling)];
        chosen = new Lazy<Interpreted>(() =>
            spellings.Select(Of).FirstOrDefault(crs => crs.System is not null) ?? Of(spellings[0]));
        plainMetric = spellings is [{ Content.Crs: { WktGoverns: true } declared }]
            && WktNode.Parse(declared.Wkt!) is { MetricName: not null } root
                ? root
                : null;
    }

    public CoordinateSystem? Assumed { get; }

    public override CoordinateSystem? System => chosen.Value.System;

    /// <summary>The horizontal code as declared; a definition is never matched against the database.</summary>
    public int? Epsg => chosen.Value.Epsg;

    /// <summary>Returns what a summary says of the system, without loading GDAL where the text is plain.</summary>
    public (int? Epsg, string? Name, string? UnitName) Describe() => plainMetric is { } root
        ? (root.HorizontalEpsg, root.MetricName, "metre")
        : (Epsg, System?.Name, System?.UnitName);

    public override double UnitLength => plainMetric is not null ? 1
        : System is { IsProjected: true } system ? system.UnitLength
        : Keys?.UnitLength ?? 1;

    public override double VerticalUnitLength =>
        (plainMetric is null ? System?.VerticalUnitLength : null) ?? Keys?.VerticalUnitLength ?? UnitLength;

    /// <summary>Whether its text or code is that of a Mercator projection, which it tells without GDAL.</summary>
    public bool LooksLikeMercator => spellings.Select(file => file.Content.Crs).Any(crs =>
        crs.Epsg is 3857 or 3395 or 3785 or 900913
        || Array.Exists(["\"Mercator", "Pseudo"], word => crs.Wkt?.Contains(word, StringComparison.Ordinal) == true));

    private GeoKeys? Keys => spellings[0].Content.Crs.Keys;

    /// <summary>Returns one file's system, or else the assumed one.</summary>
    public Interpreted Of(SurveyFile file) =>
        Interpret(file.Content.Crs) is { System: not null } own
            ? own
            : new Interpreted(Assumed, Assumed?.Epsg ?? file.Content.Crs.Epsg);

    /// <summary>Names files that differ in their horizontal system or their unit of height, or returns null.</summary>
    public string? FindDisagreement() =>
        Compare((one, other) => one.HasSamePlane(other), "coordinate systems", system => $"{system}")
        ?? Compare(
            (one, other) => one.HasSameAxes(other),
            "units of height",
            system => VerticalPart.NameOfUnit(system.Heights.UnitLength));

    /// <summary>Names files that state different vertical datums, or returns null.</summary>
    public string? FindOtherDatum() => Compare(
        (one, other) => !one.HasOtherDatum(other),
        "vertical datums",
        system => system.Heights.Name,
        takesPart: system => system.Heights.Datum is not null);

    private string? Compare(
        Func<CoordinateSystem, CoordinateSystem, bool> agree,
        string property,
        Func<CoordinateSystem, string> describe,
        Predicate<CoordinateSystem>? takesPart = null)
    {
        CoordinateSystem? SystemOf(SurveyFile file) =>
            Of(file).System is { } system && takesPart?.Invoke(system) != false ? system : null;
        CoordinateSystem[] systems =
            spellings.Length == 1 ? [] : [.. spellings.Select(SystemOf).OfType<CoordinateSystem>()];
        string Describe(CoordinateSystem system) => $"{describe(system)}: " + Spelling.List([.. files
            .Where(file => SystemOf(file) is { } own && agree(own, system))
            .Select(file => Locations.FileNameOf(file.Name))]);
        return Array.Find(systems, system => !agree(system, systems[0])) is { } odd
            ? $"The files have different {property} ({Describe(systems[0])}; {Describe(odd)})"
            : null;
    }

    internal sealed record Interpreted(CoordinateSystem? System, int? Epsg);
}
