using System.Text.RegularExpressions;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>What the extension of a vector file means for writing it.</summary>
internal static partial class VectorFormat
{
    private const int LongestSheetName = 31;

    public static bool IsWorkbook(string path) => ExtensionOf(path) is "xlsx" or "ods";

    /// <summary>Whether the format has rows without shapes.</summary>
    public static bool IsTable(string path) => IsWorkbook(path) || ExtensionOf(path) == "dbf";

    /// <summary>Whether the format holds only longitudes and latitudes, to which GDAL transforms.</summary>
    public static bool IsKml(string path) => ExtensionOf(path) is "kml" or "kmz";

    /// <summary>Returns 0 if GDAL writes no such files. LIBKML, which it prefers, is forty times as slow as KML.
    /// </summary>
    public static nint DriverFor(string path)
    {
        GdalLibrary.RequireDrivers();
        static string Item(nint driver, string name) => GdalLibrary.Text(Datasets.GetMetadataItem(driver, name, null));
        return ExtensionOf(path) == "kml"
            ? Datasets.GetDriverByName("KML")
            : Enumerable.Range(0, Datasets.GetDriverCount()).Select(Datasets.GetDriver).FirstOrDefault(driver =>
                Item(driver, "DCAP_VECTOR") == "YES"
                && Item(driver, "DCAP_CREATE") == "YES"
                && Item(driver, "DMD_EXTENSIONS").Split(' ').Contains(ExtensionOf(path)));
    }

    /// <summary>Whether the file is a zip archive.</summary>
    public static bool IsZipped(string path) => IsWorkbook(path) || ExtensionOf(path) == "kmz";

    /// <summary>Returns the options that keep names and text as they are.</summary>
    public static string[] LayerOptionsFor(string path) => ExtensionOf(path) switch
    {
        "shp" or "shz" or "dbf" => ["ENCODING=UTF-8"],
        "sqlite" or "db" => ["LAUNDER=NO"],
        _ => [],
    };

    /// <summary>The file's own name, unless a sheet or a GeoPackage's layer cannot be called so.</summary>
    public static string LayerNameFor(string path)
    {
        string name = Path.GetFileNameWithoutExtension(path);
        if (IsWorkbook(path))
        {
            return string.Concat(UnfitForSheet().Replace(name, "_").EnumerateRunes().Take(LongestSheetName));
        }

        bool isReserved =
            Array.Exists(["gpkg", "sqlite_"], prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
        return name is [var first, ..] && char.IsLetterOrDigit(first) && !isReserved ? name : $"_{name}";
    }

    /// <summary>
    /// Returns the tables or sheets that writing to an existing database or workbook would destroy. A GeoPackage has
    /// none, since it is changed in place.
    /// </summary>
    public static string[] OtherLayersIn(string path)
    {
        if (!(IsWorkbook(path) || ExtensionOf(path) is "sqlite" or "db") || !File.Exists(path))
        {
            return [];
        }

        GdalLibrary.RequireDrivers();
        nint dataset = Datasets.Open(path, Datasets.OpenVector, null, ["LIST_ALL_TABLES=YES", null], null);
        string[] names = dataset == 0 ? [] : VectorReader.LayerNames(dataset);
        Datasets.Close(dataset);
        Cpl.ErrorReset();
        string[] own = [Letters(LayerNameFor(path)), Letters(Path.GetFileNameWithoutExtension(path))];
        return [.. names.Where(name => !own.Contains(Letters(name)) && !SystemTable().IsMatch(name))];
    }

    /// <summary>Earlier releases let GDAL change the case and the punctuation of a table's name.</summary>
    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    private static string ExtensionOf(string path) => Path.GetExtension(path).TrimStart('.').ToLowerInvariant();

    [GeneratedRegex(@"[\[\]:*?/\\'&<>""]|^$")]
    private static partial Regex UnfitForSheet();

    [GeneratedRegex("^(geometry_columns|spatial_ref_sys|sqlite_.*)$")]
    private static partial Regex SystemTable();
}
