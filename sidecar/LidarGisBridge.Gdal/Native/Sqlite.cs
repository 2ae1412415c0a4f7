using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.Native;

/// <summary>The SQLite that GDAL writes GeoPackages with.</summary>
internal static partial class Sqlite
{
    public const int Row = 100;
    public const int Done = 101;
    public const int ReadWrite = 2;
    public const int NoMutex = 0x8000;

    /// <summary>In place of a destructor: SQLite is to copy the value.</summary>
    public const nint Transient = -1;

    private const string ConfigureName = "sqlite3_config";
    private const int MemoryStatistics = 9;

    /// <summary>Whether GDAL's library leads to SQLite's functions, which on Windows it does not.</summary>
    public static bool IsReachable { get; private set; }

    public static void Start(nint gdal)
    {
        IsReachable = NativeLibrary.TryGetExport(gdal, ConfigureName, out _);

        // The statistics put one lock around every allocation, so threads that write GeoPackages take turns. SQLite
        // refuses the change, harmlessly, once it is in use. The function is variadic, and only on x64 is that sure to
        // be called like any other.
        if (IsReachable && RuntimeInformation.ProcessArchitecture == Architecture.X64)
        {
            _ = Configure(MemoryStatistics, 0);
        }
    }

    [LibraryImport("gdal", EntryPoint = "sqlite3_open_v2", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, out nint database, int flags, nint fileSystem);

    [LibraryImport("gdal", EntryPoint = "sqlite3_close")]
    public static partial int Close(nint database);

    [LibraryImport("gdal", EntryPoint = "sqlite3_prepare_v2", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Prepare(nint database, string text, int length, out nint statement, nint rest);

    [LibraryImport("gdal", EntryPoint = "sqlite3_bind_int64")]
    public static partial int Bind(nint statement, int number, long value);

    [LibraryImport("gdal", EntryPoint = "sqlite3_bind_blob")]
    public static partial int Bind(nint statement, int number, ReadOnlySpan<byte> value, int length, nint destructor);

    [LibraryImport("gdal", EntryPoint = "sqlite3_bind_double")]
    public static partial int Bind(nint statement, int number, double value);

    [LibraryImport("gdal", EntryPoint = "sqlite3_bind_text", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Bind(nint statement, int number, string value, int length, nint destructor);

    [LibraryImport("gdal", EntryPoint = "sqlite3_bind_null")]
    public static partial int BindNull(nint statement, int number);

    [LibraryImport("gdal", EntryPoint = "sqlite3_column_count")]
    public static partial int CountColumns(nint statement);

    [LibraryImport("gdal", EntryPoint = "sqlite3_column_text")]
    public static partial nint GetText(nint statement, int column);

    [LibraryImport("gdal", EntryPoint = "sqlite3_step")]
    public static partial int Step(nint statement);

    [LibraryImport("gdal", EntryPoint = "sqlite3_reset")]
    public static partial int Reset(nint statement);

    [LibraryImport("gdal", EntryPoint = "sqlite3_finalize")]
    public static partial int Release(nint statement);

    [LibraryImport("gdal", EntryPoint = "sqlite3_errstr")]
    public static partial nint DescribeStatus(int status);

    [LibraryImport("gdal", EntryPoint = ConfigureName)]
    private static partial int Configure(int option, int value);
}
