namespace LidarGisBridge.Engine.Outputs;

/// <summary>The files that belong to another by their name.</summary>
internal static class SideFiles
{
    /// <summary>Returns the files that a format writes beside the one that is named.</summary>
    public static IEnumerable<string> PartsOf(string path) => Beside(path, ExtensionOf(path) switch
    {
        ".SHP" => [".shx", ".dbf", ".prj", ".cpg"],
        ".DBF" => [".cpg"],
        ".TAB" => [".dat", ".map", ".id"],
        ".MIF" => [".mid"],
        ".GML" => [".xsd"],
        _ => [],
    });

    /// <summary>SQLite keeps these beside a database while a program has changes in progress, or may have.</summary>
    public static string[] JournalsOf(string path) => [path + "-wal", path + "-shm", path + "-journal"];

    /// <summary>Returns the files that describe a result, and would be wrong beside a new one of its name.</summary>
    public static IEnumerable<string> DescriptionsOf(string path) => ExtensionOf(path) switch
    {
        // An index beside x.las and x.laz may belong to the other.
        ".LAS" => Beside(path, ".laz").Any(File.Exists) ? [] : Beside(path, ".lax"),
        ".LAZ" => Beside(path, ".las").Any(File.Exists) ? [] : Beside(path, ".lax"),
        ".SHP" => Beside(path, ".qix", ".sbn", ".sbx", ".qpj", ".idm", ".ind"),
        ".TAB" => Beside(path, ".ind"),
        ".GML" => Beside(path, ".gfs"),
        _ => [path + ".aux.xml", path + ".ovr", path + ".msk", path + ".vat.dbf", .. JournalsOf(path)],
    };

    /// <summary>Returns the files of both kinds that exist.</summary>
    public static IEnumerable<string> Find(string path) =>
        PartsOf(path).Concat(DescriptionsOf(path)).Where(File.Exists);

    private static string ExtensionOf(string path) => Path.GetExtension(path).ToUpperInvariant();

    /// <summary>Readers try both letter cases, which are different files only on Linux.</summary>
    private static IEnumerable<string> Beside(string path, params string[] extensions) => extensions
        .Concat(OperatingSystem.IsLinux() ? extensions.Select(extension => extension.ToUpperInvariant()) : [])
        .Select(extension => Path.ChangeExtension(path, extension));
}
