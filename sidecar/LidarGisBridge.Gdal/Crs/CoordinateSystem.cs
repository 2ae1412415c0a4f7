using System.Globalization;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Crs;

/// <summary>A coordinate system that PROJ understands, as an immutable value.</summary>
internal sealed class CoordinateSystem
{
    private CoordinateSystem(nint handle, string wkt)
    {
        Wkt = wkt;
        Name = GdalLibrary.Text(Osr.GetName(handle));
        IsGeographic = Osr.IsGeographic(handle) != 0;
        IsProjected = Osr.IsProjected(handle) != 0;
        UnitLength = Osr.GetLinearUnits(handle, IsProjected ? "PROJCS" : null, out nint unitName);
        UnitName = IsGeographic ? "degree" : GdalLibrary.Text(unitName);
        VerticalUnitLength = Osr.IsCompound(handle) != 0 ? Osr.GetLinearUnits(handle, "VERT_CS", out _) : null;
        string? node = Osr.IsCompound(handle) == 0 ? null : IsProjected ? "PROJCS" : "GEOGCS";
        bool isEpsg = GdalLibrary.Text(Osr.GetAuthorityName(handle, node)) == "EPSG";
        string code = GdalLibrary.Text(Osr.GetAuthorityCode(handle, node));
        Epsg = isEpsg && int.TryParse(code, CultureInfo.InvariantCulture, out int number) ? number : null;
    }

    /// <summary>In WKT2, which loses nothing.</summary>
    public string Wkt { get; }

    public string Name { get; }

    /// <summary>The code that the definition states for its horizontal part.</summary>
    public int? Epsg { get; }

    public bool IsGeographic { get; }

    public bool IsProjected { get; }

    public string UnitName { get; }

    /// <summary>Metres per horizontal unit.</summary>
    public double UnitLength { get; }

    /// <summary>Metres per unit of height; null without a vertical part.</summary>
    public double? VerticalUnitLength { get; }

    /// <summary>
    /// Null when the text is not a system. Safe on text from a file: it is never taken for an address.
    /// </summary>
    public static CoordinateSystem? FromWkt(string wkt)
    {
        using var system = new SpatialReference(wkt);
        return From(system.Handle);
    }

    public static CoordinateSystem? FromEpsg(int code)
    {
        using var system = new SpatialReference("");
        return Osr.ImportFromEpsg(system.Handle, code) == 0 ? From(system.Handle) : null;
    }

    /// <summary>What a user types: EPSG:2949, EPSG:2949+5713, a bare code, WKT or a PROJ string.</summary>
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

    /// <summary>Null for a null handle or an empty system.</summary>
    public static CoordinateSystem? From(nint handle)
    {
        CoordinateSystem? system = handle != 0 && Export(handle, "WKT2_2018") is { } wkt ? new(handle, wkt) : null;
        Cpl.ErrorReset();
        return system;
    }

    /// <summary>WKT1, which the LAS specification asks for, unless the system cannot be written in it.</summary>
    public string ToLegacyWkt()
    {
        using var system = new SpatialReference(Wkt);
        return Export(system.Handle, "WKT1") ?? Wkt;
    }

    /// <summary>Whether X and Y mean the same in both, however they are spelled.</summary>
    public bool HasSamePlane(CoordinateSystem other)
    {
        if (Wkt == other.Wkt || (Epsg is not null && Epsg == other.Epsg && UnitLength == other.UnitLength))
        {
            return true;
        }

        using var first = new SpatialReference(Wkt);
        using var second = new SpatialReference(other.Wkt);
        string?[] options =
            ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS", null];
        return Osr.DemoteTo2D(first.Handle, null) == 0 && Osr.DemoteTo2D(second.Handle, null) == 0
            && Osr.IsSame(first.Handle, second.Handle, options) != 0;
    }

    public override string ToString() => Epsg is { } code ? $"{Name}, EPSG:{code}" : Name;

    private static string? Export(nint handle, string format)
    {
        int status = Osr.ExportToWkt(handle, out nint pointer, [$"FORMAT={format}", "MULTILINE=NO", null]);
        string wkt = GdalLibrary.Text(pointer);
        Cpl.Free(pointer);
        return status == 0 && wkt.Length > 0 ? wkt : null;
    }
}
