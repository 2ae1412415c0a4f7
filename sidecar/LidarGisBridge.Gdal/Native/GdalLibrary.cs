using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.Native;

/// <summary>Finds and starts libgdal at first use, and turns its error state into exceptions.</summary>
internal static class GdalLibrary
{
    /// <summary>The plugin names QGIS's own library here, so that both use the same formats and PROJ data.</summary>
    public const string PathVariable = "LIDARBRIDGE_GDAL";

    private const int WarningClass = 2;
    private const int FailureClass = 3;

    private static readonly Lazy<nint> Handle = new(Load);
    private static readonly Lazy<bool> Started = new(Start);
    private static readonly Lazy<bool> Registered = new(RegisterDrivers);

    /// <summary>Enough for coordinate systems.</summary>
    public static void Require()
    {
        _ = Started.Value;
        Cpl.ErrorReset();
    }

    public static void RequireDrivers()
    {
        _ = Registered.Value;
        Cpl.ErrorReset();
    }

    /// <summary>
    /// Throws unless the call succeeded. GDAL reports some failures, such as a full disk, only on the side.
    /// </summary>
    public static void Check(bool succeeded, string subject, string wayOut)
    {
        if (TakeFailure(succeeded) is { } cause)
        {
            throw Failure(subject, cause, wayOut);
        }
    }

    public static void CheckWrite(bool succeeded, string path)
    {
        if (TakeFailure(succeeded) is { } cause)
        {
            throw WriteFailure(path, cause);
        }
    }

    /// <summary>
    /// The engine has checked the folder before, and checks the disk afterwards. What remains is mostly the format.
    /// </summary>
    public static GdalException WriteFailure(string path, string cause) => Failure(
        $"{Path.GetFileName(path)} cannot be written",
        cause,
        Array.Exists(["is full", "space", "quota"], words => cause.Contains(words, StringComparison.Ordinal))
            ? "free some space there, or choose an output on another disk"
            : "choose another format or another name");

    /// <summary>Whether an error number of the system, or the HRESULT made of it, means a full disk or quota.</summary>
    public static bool MeansFullDisk(int error) => OperatingSystem.IsWindows()
        ? (error & 0xFFFF) is 39 or 112 or 1295
        : error == 28 || error == (OperatingSystem.IsLinux() ? 122 : 69);

    /// <summary>Returns the warning that GDAL has given since the last reset, if any.</summary>
    public static string? TakeWarning() =>
        Cpl.GetLastErrorType() == WarningClass ? TakeFailure(succeeded: false) : null;

    /// <summary>A string that GDAL owns.</summary>
    public static string Text(nint pointer) => Marshal.PtrToStringUTF8(pointer) ?? "";

    /// <summary>GDAL's reason, which may be empty; null if nothing failed.</summary>
    private static string? TakeFailure(bool succeeded)
    {
        if (succeeded && Cpl.GetLastErrorType() < FailureClass)
        {
            return null;
        }

        string cause = Text(Cpl.GetLastErrorMsg()).ReplaceLineEndings(" ").TrimEnd('.', ' ');
        Cpl.ErrorReset();
        return cause;
    }

    private static GdalException Failure(string subject, string cause, string wayOut) =>
        new(cause.Length > 0 ? $"{subject} ({cause}); {wayOut}." : $"{subject}; {wayOut}.");

    private static bool Start()
    {
        nint library = Handle.Value;
        NativeLibrary.SetDllImportResolver(
            typeof(GdalLibrary).Assembly,
            (name, _, _) => name == Proj.LibraryName ? Proj.FindLibrary(library) : library);
        Cpl.SetErrorHandler(NativeLibrary.GetExport(library, "CPLQuietErrorHandler"));
        return true;
    }

    private static bool RegisterDrivers()
    {
        Require();
        Datasets.AllRegister();

        // GDAL would take 5 % of the machine's memory, whatever the run's budget.
        Datasets.SetCacheMax64(32 << 20);
        return true;
    }

    private static nint Load()
    {
        if (Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } chosen)
        {
            return Load(chosen);
        }

        foreach (string name in UsualNames())
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
            {
                return handle;
            }
        }

        throw new GdalException(
            $"The GDAL library was not found; install QGIS or GDAL 3, or set {PathVariable} to the library's file.");
    }

    private static nint Load(string path)
    {
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // The last line is the system's own reason.
            string cause = error.Message.Trim().Split('\n')[^1].TrimEnd('.');
            throw new GdalException(
                $"The GDAL library {path} cannot be loaded ({cause}); correct or unset {PathVariable}.");
        }
    }

    /// <summary>Newest first. GDAL 3.0 is libgdal.so.26 and gdal300.dll, and each minor release adds one.</summary>
    private static IEnumerable<string> UsualNames()
    {
        IEnumerable<int> minors = Enumerable.Range(0, 25).Reverse();
        if (OperatingSystem.IsWindows())
        {
            return minors.Select(minor => $"gdal3{minor:00}.dll").Append("gdal.dll");
        }

        return OperatingSystem.IsMacOS()
            ? ["libgdal.dylib", "/opt/homebrew/lib/libgdal.dylib", "/usr/local/lib/libgdal.dylib"]
            : minors.Select(minor => $"libgdal.so.{26 + minor}").Append("libgdal.so");
    }
}
