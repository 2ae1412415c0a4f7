using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.Native;

/// <summary>GDAL's errors, options and in-memory files.</summary>
internal static partial class Cpl
{
    [LibraryImport("gdal", EntryPoint = "CPLErrorReset")]
    public static partial void ErrorReset();

    [LibraryImport("gdal", EntryPoint = "CPLGetLastErrorType")]
    public static partial int GetLastErrorType();

    [LibraryImport("gdal", EntryPoint = "CPLGetLastErrorMsg")]
    public static partial nint GetLastErrorMsg();

    [LibraryImport("gdal", EntryPoint = "CPLSetErrorHandler")]
    public static partial nint SetErrorHandler(nint handler);

    [LibraryImport("gdal", EntryPoint = "CPLSetThreadLocalConfigOption", StringMarshalling = StringMarshalling.Utf8)]
    public static partial void SetThreadOption(string key, string? value);

    [LibraryImport("gdal", EntryPoint = "VSIFree")]
    public static partial void Free(nint pointer);

    [LibraryImport("gdal", EntryPoint = "CSLDestroy")]
    public static partial void DestroyList(nint strings);

    [LibraryImport("gdal", EntryPoint = "VSIFOpenL", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint OpenFile(string path, string mode);

    [LibraryImport("gdal", EntryPoint = "VSIFWriteL")]
    public static partial nuint WriteFile(ReadOnlySpan<byte> bytes, nuint size, nuint count, nint file);

    [LibraryImport("gdal", EntryPoint = "VSIFCloseL")]
    public static partial int CloseFile(nint file);

    [LibraryImport("gdal", EntryPoint = "VSIGetMemFileBuffer", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GetMemoryFile(string path, out long length, int takesOver);

    [LibraryImport("gdal", EntryPoint = "VSIUnlink", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int DeleteFile(string path);
}
