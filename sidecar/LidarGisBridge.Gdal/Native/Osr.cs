using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.Native;

/// <summary>GDAL's coordinate systems.</summary>
internal static partial class Osr
{
    /// <summary>Easting or longitude first, as lidar files and QGIS have it.</summary>
    public const int TraditionalAxisOrder = 0;

    [LibraryImport("gdal", EntryPoint = "OSRNewSpatialReference", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Create(string? wkt);

    [LibraryImport("gdal", EntryPoint = "OSRRelease")]
    public static partial void Release(nint system);

    [LibraryImport("gdal", EntryPoint = "OSRImportFromEPSG")]
    public static partial int ImportFromEpsg(nint system, int code);

    [LibraryImport("gdal", EntryPoint = "OSRSetFromUserInput", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetFromUserInput(nint system, string text);

    [LibraryImport("gdal", EntryPoint = "OSRExportToWktEx", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int ExportToWkt(nint system, out nint wkt, string?[] options);

    [LibraryImport("gdal", EntryPoint = "OSRSetAxisMappingStrategy")]
    public static partial void SetAxisMappingStrategy(nint system, int strategy);

    [LibraryImport("gdal", EntryPoint = "OSRGetName")]
    public static partial nint GetName(nint system);

    [LibraryImport("gdal", EntryPoint = "OSRGetAuthorityName", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GetAuthorityName(nint system, string? node);

    [LibraryImport("gdal", EntryPoint = "OSRGetAuthorityCode", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GetAuthorityCode(nint system, string? node);

    [LibraryImport("gdal", EntryPoint = "OSRIsGeographic")]
    public static partial int IsGeographic(nint system);

    [LibraryImport("gdal", EntryPoint = "OSRIsProjected")]
    public static partial int IsProjected(nint system);

    [LibraryImport("gdal", EntryPoint = "OSRIsCompound")]
    public static partial int IsCompound(nint system);

    /// <summary>Leaves the horizontal part of a compound or three-dimensional system.</summary>
    [LibraryImport("gdal", EntryPoint = "OSRDemoteTo2D", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int DemoteTo2D(nint system, string? name);

    [LibraryImport("gdal", EntryPoint = "OSRIsSameEx", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int IsSame(nint first, nint second, string?[] options);

    [LibraryImport("gdal", EntryPoint = "OSRGetTargetLinearUnits", StringMarshalling = StringMarshalling.Utf8)]
    public static partial double GetLinearUnits(nint system, string? node, out nint name);

    [LibraryImport(
        "gdal", EntryPoint = "OSRSetLinearUnitsAndUpdateParameters", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetLinearUnits(nint system, string name, double length);

    [LibraryImport("gdal", EntryPoint = "OSRIsVertical")]
    public static partial int IsVertical(nint system);

    [LibraryImport("gdal", EntryPoint = "OSRGetAxesCount")]
    public static partial int GetAxesCount(nint system);

    [LibraryImport("gdal", EntryPoint = "OSRGetAttrValue", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GetAttribute(nint system, string node, int child);

    [LibraryImport("gdal", EntryPoint = "OSRGetSemiMajor")]
    public static partial double GetSemiMajor(nint system, nint error);

    [LibraryImport("gdal", EntryPoint = "OCTNewCoordinateTransformationOptions")]
    public static partial nint CreateOptions();

    [LibraryImport("gdal", EntryPoint = "OCTCoordinateTransformationOptionsSetBallparkAllowed")]
    public static partial int AllowBallpark(nint options, int isAllowed);

    [LibraryImport("gdal", EntryPoint = "OCTDestroyCoordinateTransformationOptions")]
    public static partial void DestroyOptions(nint options);

    [LibraryImport("gdal", EntryPoint = "OCTNewCoordinateTransformationEx")]
    public static partial nint CreateTransformation(nint source, nint target, nint options);

    [LibraryImport("gdal", EntryPoint = "OCTDestroyCoordinateTransformation")]
    public static partial void DestroyTransformation(nint transformation);

    [LibraryImport("gdal", EntryPoint = "OCTTransformEx")]
    public static partial int Transform(
        nint transformation, int count, Span<double> x, Span<double> y, Span<double> z, Span<int> succeeded);
}
