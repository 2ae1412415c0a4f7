using System.Collections.Concurrent;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>The coordinate system of a survey. GDAL is asked only when an answer is needed.</summary>
internal sealed class SurveyCrs : DataCrs
{
    private static readonly ConcurrentDictionary<string, Interpreted> BySpelling = [];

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

    private GeoKeys? Keys => spellings[0].Content.Crs.Keys;

    /// <summary>Returns one file's system, or else the assumed one.</summary>
    public Interpreted Of(SurveyFile file) =>
        BySpelling.GetOrAdd(file.Content.Crs.Spelling, _ => Interpret(file.Content.Crs)) is { System: not null } own
            ? own
            : new Interpreted(Assumed, Assumed?.Epsg ?? file.Content.Crs.Epsg);

    /// <summary>Names files in really different systems; null when all agree or state none.</summary>
    public string? FindDisagreement()
    {
        SurveyFile? other = spellings.Length == 1
            ? null
            : spellings.FirstOrDefault(file => Of(file).System is { } system && !system.HasSamePlane(System!));
        if (other is null)
        {
            return null;
        }

        string Describe(CoordinateSystem system) => $"{system}: " + Spelling.List(
            [.. files.Where(file => Of(file).System?.HasSamePlane(system) == true)
                .Select(file => Locations.FileNameOf(file.Name))]);
        return $"The files have different coordinate systems ({Describe(System!)}; {Describe(Of(other).System!)})";
    }

    /// <summary>
    /// The header with the survey's system if it has none, and with WKT if its point format calls for that and it was
    /// not made so by its own writer.
    /// </summary>
    public LasHeader Complete(LasHeader header, bool formatChanged)
    {
        var declared = new DeclaredCrs(header);
        bool lacksSystem = Assumed is not null && Interpret(declared).System is null;
        bool lacksText = formatChanged && header.Layout.IsExtended && declared is { WktGoverns: false, Keys: not null };
        CoordinateSystem? system = lacksSystem ? Assumed : lacksText ? Interpret(declared).System : null;
        return system is null ? header : Assign(header, system);
    }

    /// <summary>
    /// Old LAS versions get GeoTIFF keys where a code says it all, since old readers know nothing else.
    /// </summary>
    public static LasHeader Assign(LasHeader header, CoordinateSystem system) => DeclaredCrs.Replace(
        header,
        header.Version < 4 && !header.Layout.IsExtended
            && system is { Epsg: < 32767 and { } code, VerticalUnitLength: null }
            ? GeoKeys.RecordFor(code, system.IsGeographic)
            : DeclaredCrs.RecordFor(system.ToLegacyWkt()));

    public static Interpreted Interpret(DeclaredCrs declared)
    {
        Interpreted? FromText() => declared.Wkt is { } wkt && CoordinateSystem.FromWkt(wkt) is { } system
            ? new Interpreted(system, WktNode.Parse(wkt)?.HorizontalEpsg)
            : null;
        Interpreted? FromKeys() => declared.Keys is { DefinesSystem: true } keys ? Interpret(keys) : null;
        return (declared.WktGoverns ? FromText() ?? FromKeys() : FromKeys() ?? FromText())
            ?? new Interpreted(null, null);
    }

    private static Interpreted? Interpret(GeoKeys keys)
    {
        CoordinateSystem? coded = keys.Epsg is { } code ? CoordinateSystem.FromEpsg(code) : null;
        bool contradicted =
            coded is { IsProjected: true } && Math.Abs(keys.UnitLength / coded.UnitLength - 1 ?? 0) > 1e-7;
        if (coded is null || contradicted)
        {
            return GeoKeyReader.Read(keys.Directory, keys.Doubles, keys.Text) is { } spelled
                ? new(spelled, null)
                : null;
        }

        CoordinateSystem? compound = keys.VerticalEpsg is { } vertical
            ? CoordinateSystem.Parse($"EPSG:{keys.Epsg}+{vertical}")
            : null;
        bool heightsAgree = Math.Abs(keys.VerticalUnitLength / compound?.VerticalUnitLength - 1 ?? 0) <= 1e-7;
        return new Interpreted(
            compound is { VerticalUnitLength: not null } && heightsAgree ? compound : coded, keys.Epsg);
    }

    internal sealed record Interpreted(CoordinateSystem? System, int? Epsg);
}
