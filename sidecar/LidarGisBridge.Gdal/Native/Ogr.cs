using System.Runtime.InteropServices;

namespace LidarGisBridge.Gdal.Native;

/// <summary>GDAL's layers, features and geometries.</summary>
internal static partial class Ogr
{
    public const int IntegerField = 0;
    public const int RealField = 2;
    public const int TextField = 4;
    public const int Integer64Field = 12;
    public const int LittleEndian = 1;

    [LibraryImport("gdal", EntryPoint = "OGR_L_GetName")]
    public static partial nint GetLayerName(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_GetLayerDefn")]
    public static partial nint GetDefinition(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_GetSpatialRef")]
    public static partial nint GetSpatialRef(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_GetGeomType")]
    public static partial int GetGeometryType(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_GetFIDColumn")]
    public static partial nint GetIdColumn(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_GetGeometryColumn")]
    public static partial nint GetGeometryColumn(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_SyncToDisk")]
    public static partial int SyncToDisk(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_ResetReading")]
    public static partial void ResetReading(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_GetNextFeature")]
    public static partial nint GetNextFeature(nint layer);

    [LibraryImport("gdal", EntryPoint = "OGR_L_CreateField")]
    public static partial int CreateField(nint layer, nint field, int approximate);

    [LibraryImport("gdal", EntryPoint = "OGR_L_CreateFeature", SetLastError = true)]
    public static partial int AddFeature(nint layer, nint feature);

    [LibraryImport("gdal", EntryPoint = "OGR_FD_GetFieldCount")]
    public static partial int GetFieldCount(nint definition);

    [LibraryImport("gdal", EntryPoint = "OGR_FD_GetFieldDefn")]
    public static partial nint GetField(nint definition, int index);

    [LibraryImport("gdal", EntryPoint = "OGR_Fld_Create", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint NewField(string name, int type);

    [LibraryImport("gdal", EntryPoint = "OGR_Fld_Destroy")]
    public static partial void DestroyField(nint field);

    [LibraryImport("gdal", EntryPoint = "OGR_Fld_GetNameRef")]
    public static partial nint GetFieldName(nint field);

    [LibraryImport("gdal", EntryPoint = "OGR_Fld_GetType")]
    public static partial int GetFieldType(nint field);

    [LibraryImport("gdal", EntryPoint = "OGR_F_Create")]
    public static partial nint NewFeature(nint definition);

    [LibraryImport("gdal", EntryPoint = "OGR_F_Destroy")]
    public static partial void DestroyFeature(nint feature);

    [LibraryImport("gdal", EntryPoint = "OGR_F_SetFrom")]
    public static partial int CopyFeature(nint feature, nint source, int isForgiving);

    [LibraryImport("gdal", EntryPoint = "OGR_F_SetFID")]
    public static partial int SetFeatureId(nint feature, long id);

    [LibraryImport("gdal", EntryPoint = "OGR_F_IsFieldSetAndNotNull")]
    public static partial int HasValue(nint feature, int field);

    [LibraryImport("gdal", EntryPoint = "OGR_F_GetFieldAsInteger64")]
    public static partial long GetInteger(nint feature, int field);

    [LibraryImport("gdal", EntryPoint = "OGR_F_GetFieldAsDouble")]
    public static partial double GetReal(nint feature, int field);

    [LibraryImport("gdal", EntryPoint = "OGR_F_GetFieldAsString")]
    public static partial nint GetText(nint feature, int field);

    [LibraryImport("gdal", EntryPoint = "OGR_F_SetFieldNull")]
    public static partial void SetNull(nint feature, int field);

    [LibraryImport("gdal", EntryPoint = "OGR_F_SetFieldInteger64")]
    public static partial void SetInteger(nint feature, int field, long value);

    [LibraryImport("gdal", EntryPoint = "OGR_F_SetFieldDouble")]
    public static partial void SetReal(nint feature, int field, double value);

    [LibraryImport("gdal", EntryPoint = "OGR_F_SetFieldString", StringMarshalling = StringMarshalling.Utf8)]
    public static partial void SetText(nint feature, int field, string value);

    [LibraryImport("gdal", EntryPoint = "OGR_F_GetGeometryRef")]
    public static partial nint GetGeometry(nint feature);

    [LibraryImport("gdal", EntryPoint = "OGR_F_SetGeometryDirectly")]
    public static partial int GiveGeometry(nint feature, nint geometry);

    [LibraryImport("gdal", EntryPoint = "OGR_G_CreateFromWkb")]
    public static partial int GeometryFromWkb(ReadOnlySpan<byte> wkb, nint system, out nint geometry, int length);

    [LibraryImport("gdal", EntryPoint = "OGR_G_GetLinearGeometry")]
    public static partial nint GetLinearGeometry(nint geometry, double stepDegrees, nint options);

    [LibraryImport("gdal", EntryPoint = "OGR_G_DestroyGeometry")]
    public static partial void DestroyGeometry(nint geometry);

    [LibraryImport("gdal", EntryPoint = "OGR_G_WkbSize")]
    public static partial int GetWkbSize(nint geometry);

    [LibraryImport("gdal", EntryPoint = "OGR_G_ExportToIsoWkb")]
    public static partial int ExportToWkb(nint geometry, int byteOrder, Span<byte> wkb);
}
