using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.Native;

/// <summary>The SQLite that GDAL writes GeoPackages with.</summary>
internal static partial class Sqlite
{
    private const string ConfigureName = "sqlite3_config";
    private const int MemoryStatistics = 9;

    /// <summary>
    /// They put one lock around every allocation, so threads that write GeoPackages take turns. SQLite refuses the
    /// change, harmlessly, once it is in use.
    /// </summary>
    public static void DropMemoryStatistics(nint gdal)
    {
        // The function is variadic, and only on x64 is that sure to be called like any other.
        if (RuntimeInformation.ProcessArchitecture == Architecture.X64
            && NativeLibrary.TryGetExport(gdal, ConfigureName, out _))
        {
            _ = Configure(MemoryStatistics, 0);
        }
    }

    [LibraryImport("gdal", EntryPoint = ConfigureName)]
    private static partial int Configure(int option, int value);
}
