using System.Collections.Concurrent;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>Reads the records of a LAS header into a coordinate system, and writes them from one.</summary>
internal sealed partial class SurveyCrs
{
    private static readonly ConcurrentDictionary<string, Interpreted> BySpelling = [];

    /// <summary>GeoTIFF 1.0 names vertical systems by the codes of their datums. These are the systems meant.</summary>
    private static readonly Dictionary<int, int> SystemsOfDatums =
        new() { [5101] = 5701, [5102] = 5702, [5103] = 5703, [5104] = 5736, [5105] = 5705, [5106] = 5706 };

    /// <summary>NAVD88 and NGVD29 have a code for each unit, but keys often give that of another unit.</summary>
    private static readonly int[][] SystemsOfOneDatum = [[5703, 6360, 8228], [7968, 5702]];

    public static Interpreted Interpret(DeclaredCrs declared) => BySpelling.GetOrAdd(declared.Spelling, _ =>
    {
        Interpreted? FromText() => declared.Wkt is { } wkt ? InterpretText(wkt) : null;
        Interpreted? FromKeys() => declared.Keys is { DefinesSystem: true } keys ? InterpretKeys(keys) : null;
        Interpreted? found = declared.WktGoverns ? FromText() ?? FromKeys() : FromKeys() ?? FromText();
        return found is { System: { Vertical: null } plane } && declared.Keys is { } all
            ? found with { System = WithHeightsOf(all, plane) }
            : found ?? new Interpreted(null, null);
    });

    /// <summary>
    /// States a system in a header. LAS before 1.4 gets GeoTIFF keys, since its readers know nothing else, and becomes
    /// 1.4 if keys cannot hold the system.
    /// </summary>
    public static LasHeader Assign(LasHeader header, CoordinateSystem system) =>
        (header.Version < 4 && !header.Layout.IsExtended ? WithKeys(header, system) : null)
        ?? DeclaredCrs.Replace(header with { Version = 4 }, DeclaredCrs.RecordFor(system.ToLegacyWkt()));

    /// <summary>
    /// Gives a header the assumed system if it has none, and restates one that is in the wrong form for the header's
    /// version or point format.
    /// </summary>
    public LasHeader Complete(LasHeader header)
    {
        var declared = new DeclaredCrs(header);
        bool isWrongForm = header.Layout.IsExtended
            ? declared.Keys is { DefinesSystem: true } && !declared.WktGoverns
            : declared.WktGoverns ? header.Version < 4 : ContradictsItsHeights(declared);
        bool lacksWktBit =
            header.Version >= 4 && declared.WktGoverns && (header.GlobalEncoding & LasHeader.WktBit) == 0;
        header = lacksWktBit ? header with { GlobalEncoding = header.GlobalEncoding | LasHeader.WktBit } : header;
        CoordinateSystem? own = isWrongForm || Assumed is not null ? Interpret(declared).System : null;
        return (own is null ? Assumed : isWrongForm ? own : null) is { } system ? Assign(header, system) : header;
    }

    /// <summary>Other readers take the unit of a vertical code, and ignore the key that overrides it.</summary>
    private static bool ContradictsItsHeights(DeclaredCrs declared) =>
        declared.Keys is { VerticalEpsg: { } code, VerticalUnitLength: not (null or 1) }
        && Interpret(declared).System?.Vertical is { Epsg: { } meant } && meant != code;

    private static LasHeader? WithKeys(LasHeader header, CoordinateSystem system)
    {
        if (system is { Epsg: < 32767 and { } code, Vertical: null })
        {
            return DeclaredCrs.Replace(header, GeoKeys.RecordFor(code, system.IsGeographic));
        }

        VariableRecord[] records = [.. GeoKeyWriter.Write(system)
            .Select(tag => new VariableRecord(DeclaredCrs.UserId, tag.Key, "GeoTIFF keys", tag.Value))];
        LasHeader? stated = records.Length > 0 ? DeclaredCrs.Replace(header, records) : null;
        return stated is not null && Interpret(new DeclaredCrs(stated)).System is { } read
            && read.HasSameAxes(system) && read.Heights.HasSameDatum(system.Heights)
            ? stated
            : null;
    }

    /// <summary>Broken text counts as far as its horizontal and vertical parts are whole, or have codes.</summary>
    private static Interpreted? InterpretText(string wkt)
    {
        CoordinateSystem? Part(params string[] keywords) => WktNode.Extract(wkt, keywords) is { } part
            ? CoordinateSystem.FromWkt(part)
                ?? (WktNode.Parse(part)?.HorizontalEpsg is { } code ? CoordinateSystem.FromEpsg(code) : null)
            : null;
        bool isProjected = wkt.Contains("PROJC", StringComparison.OrdinalIgnoreCase);
        CoordinateSystem? system = CoordinateSystem.FromWkt(wkt)
            ?? (isProjected ? Part("PROJCS", "PROJCRS") : Part("GEOGCS", "GEOGCRS"));
        system = system is { Vertical: null } ? system.With(Part("VERT_CS", "VERTCRS")?.Vertical) : system;
        return system is null
            ? null
            : new Interpreted(system, system.Epsg is null ? null : WktNode.Parse(wkt)?.HorizontalEpsg);
    }

    /// <summary>A unit in the keys overrides that of their code, which then no longer holds.</summary>
    private static Interpreted? InterpretKeys(GeoKeys keys)
    {
        if (keys.Epsg is not { } code || CoordinateSystem.FromEpsg(code) is not { } coded)
        {
            return GeoKeyReader.Read(keys.Directory, keys.Doubles, keys.Text) is { } spelled
                ? new Interpreted(spelled.Plane, null)
                : null;
        }

        return coded.IsProjected && keys.UnitLength is { } unit && Math.Abs(unit / coded.UnitLength - 1) > 1e-7
            ? new Interpreted(coded.In(unit), null)
            : new Interpreted(coded, code);
    }

    private static CoordinateSystem WithHeightsOf(GeoKeys keys, CoordinateSystem plane)
    {
        int? code = keys.VerticalEpsg ?? keys.VerticalDatumEpsg;
        VerticalPart? named = code switch
        {
            // GeoTIFF 1.0 has a code for the heights above each ellipsoid.
            >= 5001 and <= 5033 => VerticalPart.Ellipsoidal(1),
            { } known => CoordinateSystem.FromEpsg(SystemsOfDatums.GetValueOrDefault(known, known))?.Vertical,
            null => VerticalPart.Named(keys.VerticalName, "", 1) is { IsEllipsoidal: true } part ? part : null,
        };
        VerticalPart heights = named ?? plane.Heights;
        double unit = keys.VerticalUnitLength ?? heights.UnitLength;
        VerticalPart? coded = Array.Find(SystemsOfOneDatum, codes => codes.Contains(heights.Epsg ?? 0))
            ?.Select(other => CoordinateSystem.FromEpsg(other)?.Vertical)
            .FirstOrDefault(other => Math.Abs(other?.UnitLength / unit - 1 ?? 1) < 1e-9);
        return plane.WithHeights(coded ?? heights.In(unit));
    }
}
