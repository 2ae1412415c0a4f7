using System.Diagnostics;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.Native;

/// <summary>Asks the PROJ that GDAL has loaded what GDAL does not tell: which grid a transformation lacks.</summary>
internal static partial class Proj
{
    public const string LibraryName = "proj";

    private const int PartialIntersection = 1;
    private const int IgnoreGridAvailability = 2;

    /// <summary>Only Windows does not find the functions of a library's dependencies through the library.</summary>
    public static nint FindLibrary(nint gdal)
    {
        if (!OperatingSystem.IsWindows())
        {
            return gdal;
        }

        using var process = Process.GetCurrentProcess();
        return process.Modules.Cast<ProcessModule>().Select(module => module.BaseAddress)
            .FirstOrDefault(module => NativeLibrary.TryGetExport(module, "proj_create_operations", out _), gdal);
    }

    /// <summary>Returns the first grid that is missing for the best ways between two systems at a place.</summary>
    public static string? FindMissingGrid(string sourceWkt, string targetWkt, double longitude, double latitude)
    {
        try
        {
            return Search(sourceWkt, targetWkt, longitude, latitude);
        }
        catch (EntryPointNotFoundException)
        {
            // Some builds of GDAL hide their PROJ.
            return null;
        }
    }

    private static string? Search(string sourceWkt, string targetWkt, double longitude, double latitude)
    {
        nint context = CreateContext();
        _ = SetLogLevel(context, 0);
        (nint source, nint target) = (Create(context, sourceWkt), Create(context, targetWkt));
        nint factory = CreateFactory(context, 0);
        SetArea(context, factory, longitude, latitude, longitude + 1e-6, latitude + 1e-6);
        SetSpatialCriterion(context, factory, PartialIntersection);
        SetGridAvailability(context, factory, IgnoreGridAvailability);
        nint ways = CreateOperations(context, source, target, factory);
        string? grid = Enumerable.Range(0, ways == 0 ? 0 : CountOf(ways))
            .Select(index => MissingGridOf(context, ItemOf(context, ways, index)))
            .FirstOrDefault(name => name is not null);
        DestroyList(ways);
        DestroyFactory(factory);
        _ = (Destroy(source), Destroy(target), DestroyContext(context));
        return grid;
    }

    /// <summary>It destroys the operation.</summary>
    private static string? MissingGridOf(nint context, nint operation)
    {
        string? missing = null;
        for (int index = 0; index < CountGrids(context, operation) && missing is null; index++)
        {
            bool isKnown = GetGrid(context, operation, index, out nint name, 0, 0, 0, 0, 0, out int isAvailable) != 0;
            missing = isKnown && isAvailable == 0 ? GdalLibrary.Text(name) : null;
        }

        _ = Destroy(operation);
        return missing;
    }

    [LibraryImport(LibraryName, EntryPoint = "proj_context_create")]
    private static partial nint CreateContext();

    [LibraryImport(LibraryName, EntryPoint = "proj_context_destroy")]
    private static partial nint DestroyContext(nint context);

    [LibraryImport(LibraryName, EntryPoint = "proj_log_level")]
    private static partial int SetLogLevel(nint context, int level);

    [LibraryImport(LibraryName, EntryPoint = "proj_create", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint Create(nint context, string definition);

    [LibraryImport(LibraryName, EntryPoint = "proj_destroy")]
    private static partial nint Destroy(nint item);

    [LibraryImport(LibraryName, EntryPoint = "proj_create_operation_factory_context")]
    private static partial nint CreateFactory(nint context, nint authority);

    [LibraryImport(LibraryName, EntryPoint = "proj_operation_factory_context_destroy")]
    private static partial void DestroyFactory(nint factory);

    [LibraryImport(LibraryName, EntryPoint = "proj_operation_factory_context_set_area_of_interest")]
    private static partial void SetArea(
        nint context, nint factory, double west, double south, double east, double north);

    [LibraryImport(LibraryName, EntryPoint = "proj_operation_factory_context_set_spatial_criterion")]
    private static partial void SetSpatialCriterion(nint context, nint factory, int criterion);

    [LibraryImport(LibraryName, EntryPoint = "proj_operation_factory_context_set_grid_availability_use")]
    private static partial void SetGridAvailability(nint context, nint factory, int use);

    [LibraryImport(LibraryName, EntryPoint = "proj_create_operations")]
    private static partial nint CreateOperations(nint context, nint source, nint target, nint factory);

    [LibraryImport(LibraryName, EntryPoint = "proj_list_get_count")]
    private static partial int CountOf(nint list);

    [LibraryImport(LibraryName, EntryPoint = "proj_list_get")]
    private static partial nint ItemOf(nint context, nint list, int index);

    [LibraryImport(LibraryName, EntryPoint = "proj_list_destroy")]
    private static partial void DestroyList(nint list);

    [LibraryImport(LibraryName, EntryPoint = "proj_coordoperation_get_grid_used_count")]
    private static partial int CountGrids(nint context, nint operation);

    [LibraryImport(LibraryName, EntryPoint = "proj_coordoperation_get_grid_used")]
    private static partial int GetGrid(
        nint context, nint operation, int index, out nint shortName, nint fullName, nint package, nint address,
        nint isDirect, nint isOpen, out int isAvailable);
}
