using System.Globalization;
using System.Text.RegularExpressions;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Crs;

/// <summary>
/// All that is known of a coordinate system, as an immutable value: its horizontal part, its vertical part, and the
/// unit of each. Every input is read into one, and every output is written from one.
/// </summary>
internal sealed partial class CoordinateSystem
{
    private CoordinateSystem(nint handle, string wkt)
    {
        Wkt = wkt;
        Name = GdalLibrary.Text(Osr.GetName(handle));
        IsGeographic = Osr.IsGeographic(handle) != 0;
        IsProjected = Osr.IsProjected(handle) != 0;
        UnitLength = Osr.GetLinearUnits(handle, IsProjected ? "PROJCS" : null, out nint unitName);
        UnitName = IsGeographic ? "degree" : GdalLibrary.Text(unitName);
        Vertical = ReadVertical(handle);
        Epsg = CodeOf(handle, Osr.IsCompound(handle) == 0 ? null : IsProjected ? "PROJCS" : "GEOGCS");
        SemiMajorAxis = Osr.GetSemiMajor(handle, 0);
        if (IsProjected && Epsg is null && UnitLength != 1)
        {
            // GDAL gives a UTM zone in feet the code of the one in metres, unless its scale differs in the last digit.
            Wkt = wkt.Replace("origin\",0.9996,", "origin\",0.999600000000001,", StringComparison.Ordinal);
        }
    }

    /// <summary>The definition in WKT2, which loses nothing.</summary>
    public string Wkt { get; }

    public string Name { get; }

    /// <summary>The code that the definition states for its horizontal part.</summary>
    public int? Epsg { get; }

    public bool IsGeographic { get; }

    public bool IsProjected { get; }

    public string UnitName { get; }

    /// <summary>The metres in one horizontal unit.</summary>
    public double UnitLength { get; }

    /// <summary>The vertical part, if the system states one.</summary>
    public VerticalPart? Vertical { get; }

    /// <summary>The metres in one unit of height, if the system has a vertical part.</summary>
    public double? VerticalUnitLength => Vertical?.UnitLength;

    /// <summary>The vertical part. Without one, heights are in the horizontal unit, or beside degrees in metres.
    /// </summary>
    public VerticalPart Heights => Vertical ?? new VerticalPart(null, IsProjected ? UnitLength : 1);

    /// <summary>The horizontal part alone.</summary>
    public CoordinateSystem Plane => field ??= Vertical is null ? this : Change(handle => Osr.DemoteTo2D(handle, null));

    public double SemiMajorAxis { get; }

    /// <summary>
    /// Returns null when the text is not a system. It is safe on text from a file, which is never taken for an address.
    /// </summary>
    public static CoordinateSystem? FromWkt(string wkt)
    {
        using var system = new SpatialReference(wkt);
        return From(system.Handle);
    }

    public static CoordinateSystem? FromEpsg(int code)
    {
        using var system = new SpatialReference("");
        return Osr.ImportFromEpsg(system.Handle, code) == 0 ? AsStated(system.Handle) : null;
    }

    /// <summary>Reads what a user types: EPSG:2949, EPSG:2949+5713, a bare code, WKT or a PROJ string.</summary>
    public static CoordinateSystem? Parse(string text)
    {
        text = text.Trim();
        if (int.TryParse(text, CultureInfo.InvariantCulture, out int code))
        {
            return FromEpsg(code);
        }

        using var system = new SpatialReference("");
        bool isAddress = text.StartsWith("http", StringComparison.OrdinalIgnoreCase) || text.StartsWith('/');
        return !isAddress && Osr.SetFromUserInput(system.Handle, text) == 0 ? From(system.Handle) : null;
    }

    /// <summary>
    /// Returns null for a null handle or an empty system. A code that contradicts the definition's unit is dropped,
    /// because many formats would store that code alone.
    /// </summary>
    public static CoordinateSystem? From(nint handle) => AsStated(handle) is var system
        && system is { IsProjected: true, Epsg: { } code }
        && FromEpsg(code) is { IsProjected: true } coded && Math.Abs(coded.UnitLength / system.UnitLength - 1) > 1e-7
            ? system.In(system.UnitLength)
            : system;

    /// <summary>Returns the same projection with another horizontal unit, and so without its code.</summary>
    public CoordinateSystem In(double unitLength) => Plane
        .Change(handle => Osr.SetLinearUnits(handle, VerticalPart.NameOfUnit(unitLength), unitLength))
        .With(Vertical);

    /// <summary>Returns the horizontal part with another vertical part, or with none.</summary>
    public CoordinateSystem With(VerticalPart? vertical) =>
        vertical == Vertical ? this : vertical is null ? Plane : FromWkt(Compose(vertical, namesOnly: false)) ?? this;

    /// <summary>Returns the same with these heights, which it states only if they are not what it implies.</summary>
    public CoordinateSystem WithHeights(VerticalPart heights) =>
        With(heights.Datum is null && VerticalPart.AreSameUnit(heights.UnitLength, Plane.Heights.UnitLength)
            ? null
            : heights);

    /// <summary>Returns WKT1, which the LAS specification asks for, unless that cannot hold the system.</summary>
    public string ToLegacyWkt()
    {
        using var system = new SpatialReference(Wkt);
        string? legacy = Export(system.Handle, "FORMAT=WKT1", "ALLOW_ELLIPSOIDAL_HEIGHT_AS_VERTICAL_CRS=YES");
        Cpl.ErrorReset();
        return legacy ?? Wkt;
    }

    /// <summary>Returns a definition that GeoTIFF keys can hold. They tell ellipsoidal heights only by name.</summary>
    public string ToWktForKeys() => Vertical is { IsEllipsoidal: true } ? Compose(Vertical, namesOnly: true) : Wkt;

    /// <summary>Whether X and Y mean the same in both, however they are spelled.</summary>
    public bool HasSamePlane(CoordinateSystem other)
    {
        if (Wkt == other.Wkt || (Epsg is not null && Epsg == other.Epsg && UnitLength == other.UnitLength))
        {
            return true;
        }

        using var first = new SpatialReference(Plane.Wkt);
        using var second = new SpatialReference(other.Plane.Wkt);
        string?[] options =
            ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS", null];
        return Osr.IsSame(first.Handle, second.Handle, options) != 0;
    }

    /// <summary>Whether X and Y mean the same in both, and heights have the same unit.</summary>
    public bool HasSameAxes(CoordinateSystem other) =>
        VerticalPart.AreSameUnit(Heights.UnitLength, other.Heights.UnitLength) && HasSamePlane(other);

    /// <summary>Whether both state a vertical datum, and not the same one.</summary>
    public bool HasOtherDatum(CoordinateSystem other) =>
        Heights.Datum is not null && other.Heights.Datum is not null && !Heights.HasSameDatum(other.Heights);

    public override string ToString() => Epsg is { } code ? $"{Name}, EPSG:{code}" : Name;

    private static CoordinateSystem? AsStated(nint handle)
    {
        CoordinateSystem? system =
            handle != 0 && Export(handle, "FORMAT=WKT2_2018") is { } wkt ? new(handle, wkt) : null;
        Cpl.ErrorReset();
        return system;
    }

    private static string? Export(nint handle, params string[] options)
    {
        int status = Osr.ExportToWkt(handle, out nint pointer, [.. options, "MULTILINE=NO", null]);
        string wkt = GdalLibrary.Text(pointer);
        Cpl.Free(pointer);
        return status == 0 && wkt.Length > 0 ? wkt : null;
    }

    private static int? CodeOf(nint handle, string? node) =>
        GdalLibrary.Text(Osr.GetAuthorityName(handle, node)) == "EPSG"
        && int.TryParse(
            GdalLibrary.Text(Osr.GetAuthorityCode(handle, node)), CultureInfo.InvariantCulture, out int code)
            ? code
            : null;

    /// <summary>GDAL has no call for the unit of a third axis.</summary>
    [GeneratedRegex(""",up,ORDER\[3\],LENGTHUNIT\["[^"]*",([0-9.]+)""")]
    private static partial Regex ThirdAxisUnit();

    private VerticalPart? ReadVertical(nint handle)
    {
        if (Osr.IsVertical(handle) != 0)
        {
            string NameOf(string node) => GdalLibrary.Text(Osr.GetAttribute(handle, node, 0));
            var part = VerticalPart.Named(
                NameOf("VERT_CS"), NameOf("VERT_DATUM"), Osr.GetLinearUnits(handle, "VERT_CS", out _));
            return part is { Datum: null } or { IsEllipsoidal: true }
                ? part
                : part with { Epsg = CodeOf(handle, "VERT_CS"), DatumEpsg = CodeOf(handle, "VERT_DATUM") };
        }

        return Osr.GetAxesCount(handle) == 3 && ThirdAxisUnit().Match(Wkt) is { Success: true } unit
            ? VerticalPart.Ellipsoidal(double.Parse(unit.Groups[1].Value, CultureInfo.InvariantCulture))
            : null;
    }

    private string Compose(VerticalPart vertical, bool namesOnly)
    {
        string name = $"{Plane.Name} + {vertical.Name}".Replace('"', '\'');
        return $"COMPD_CS[\"{name}\",{Plane.ToLegacyWkt()},{vertical.ToWkt(namesOnly)}]";
    }

    private CoordinateSystem Change(Func<nint, int> change)
    {
        using var system = new SpatialReference(Wkt);
        return (change(system.Handle) == 0 ? AsStated(system.Handle) : null) ?? this;
    }
}
