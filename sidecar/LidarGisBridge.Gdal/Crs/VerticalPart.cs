using System.Globalization;

namespace LidarGisBridge.Gdal.Crs;

/// <summary>What the heights of a coordinate system are measured from, and in which unit.</summary>
/// <param name="Datum">The name of the vertical datum, or null when only the unit is known.</param>
/// <param name="UnitLength">The metres in one unit.</param>
internal sealed record VerticalPart(string? Datum, double UnitLength)
{
    private const string Ellipsoid = "Ellipsoid";
    private const double UsSurveyFoot = 1200.0 / 3937;

    public string Name { get; init; } = Datum ?? "unknown";

    /// <summary>The code of the whole vertical system, with its unit.</summary>
    public int? Epsg { get; init; }

    public int? DatumEpsg { get; init; }

    public bool IsEllipsoidal => Datum == Ellipsoid;

    public static VerticalPart Ellipsoidal(double unitLength) =>
        new(Ellipsoid, unitLength) { Name = "ellipsoidal height" };

    /// <summary>Takes the names that writers use for no datum, or for the ellipsoid, as meaning that.</summary>
    public static VerticalPart Named(string name, string datum, double unitLength) =>
        Array.Exists([name, datum], text => text.StartsWith(Ellipsoid, StringComparison.OrdinalIgnoreCase))
            ? Ellipsoidal(unitLength)
            : datum.Length == 0 || datum.Contains("unknown", StringComparison.OrdinalIgnoreCase)
                ? new VerticalPart(null, unitLength)
                : new VerticalPart(datum, unitLength) { Name = name };

    /// <summary>The two feet differ by two parts in a million, which no height of lidar can show.</summary>
    public static bool AreSameUnit(double first, double second) => Math.Abs(first / second - 1) < 1e-5;

    public static string NameOfUnit(double length) => UnitOf(length).Name;

    /// <summary>Returns the same datum with another unit, which no longer has the code.</summary>
    public VerticalPart In(double unitLength) => Math.Abs(unitLength / UnitLength - 1) < 1e-9
        ? this
        : this with { UnitLength = unitLength, Epsg = null, Name = IsEllipsoidal ? Name : Datum ?? Name };

    public bool HasSameDatum(VerticalPart other) => DatumEpsg is not null && other.DatumEpsg is not null
        ? DatumEpsg == other.DatumEpsg
        : Letters(Datum).SequenceEqual(Letters(other.Datum));

    /// <summary>Returns WKT1. Its datum type 2002 makes PROJ take the heights as ellipsoidal.</summary>
    /// <param name="namesOnly">Whether an ellipsoid is to be told by its name alone, as GeoTIFF keys must.</param>
    public string ToWkt(bool namesOnly)
    {
        static string Authority(int? code) => code is null ? "" : $",AUTHORITY[\"EPSG\",\"{code}\"]";
        static string Quoted(string text) => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        (string unit, int? unitCode) = UnitOf(UnitLength);
        int type = IsEllipsoidal && !namesOnly ? 2002 : 2005;
        return $"VERT_CS[{Quoted(Name)},VERT_DATUM[{Quoted(Datum ?? "unknown")},{type}{Authority(DatumEpsg)}],"
            + $"UNIT[\"{unit}\",{UnitLength.ToString(CultureInfo.InvariantCulture)}{Authority(unitCode)}],"
            + $"AXIS[\"Up\",UP]{Authority(Epsg)}]";
    }

    private static (string Name, int? Code) UnitOf(double length) =>
        length == 1 ? ("metre", 9001)
        : Math.Abs(length - 0.3048) < 1e-9 ? ("foot", 9002)
        : Math.Abs(length - UsSurveyFoot) < 1e-9 ? ("US survey foot", 9003)
        : ("unit", null);

    private static IEnumerable<char> Letters(string? name) =>
        (name ?? "").Where(char.IsLetterOrDigit).Select(char.ToUpperInvariant);
}
