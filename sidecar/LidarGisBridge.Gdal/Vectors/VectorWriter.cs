using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>
/// Writes one layer, in the format that the file's extension names. A GeoPackage gets a spatial index.
/// </summary>
internal sealed class VectorWriter : IDisposable
{
    private const long NoFeatureId = -1;

    private readonly string path;
    private readonly nint layer;
    private readonly bool inTransaction;
    private readonly bool hasGeometry;
    private readonly GeoPackageIndex? spatialIndex;
    private nint feature;
    private nint dataset;

    /// <summary>If the file exists, its other layers stay and one of the same name is replaced.</summary>
    public VectorWriter(string path, string name, GeometryKind kind, IReadOnlyList<Field> fields, CoordinateSystem? crs)
    {
        GdalLibrary.RequireDrivers();
        this.path = path;
        hasGeometry = kind != GeometryKind.None;
        bool isGeoPackage = Path.GetExtension(path).Equals(".gpkg", StringComparison.OrdinalIgnoreCase);

        // The file gets its name only when complete, so SQLite need not wait for the disk along the way.
        Cpl.SetThreadOption("OGR_SQLITE_SYNCHRONOUS", "OFF");
        dataset = File.Exists(path)
            ? Datasets.Open(
                path, Datasets.OpenVector | Datasets.OpenForUpdate | Datasets.ExplainFailure, null, null, null)
            : Datasets.Create(DriverFor(Path.GetExtension(path)), path, 0, 0, 0, 0, [null]);
        GdalLibrary.CheckWrite(dataset != 0, path);

        using var system = new SpatialReference(kind == GeometryKind.None ? null : crs?.Wkt);
        (string id, string geometry) = (UnusedName("fid", fields), UnusedName("geom", fields));
        bool ownsIndex = isGeoPackage && hasGeometry && GeoPackageIndex.Suits(dataset);
        string?[] options = isGeoPackage
            ? ["OVERWRITE=YES", $"FID={id}", $"GEOMETRY_NAME={geometry}", $"SPATIAL_INDEX={!ownsIndex}", null]
            : [null];
        layer = Datasets.CreateLayer(dataset, name, system.Handle, (int)kind, options);
        GdalLibrary.CheckWrite(layer != 0, path);
        foreach (Field field in fields)
        {
            AddField(field);
        }

        feature = Ogr.NewFeature(Ogr.GetDefinition(layer));
        inTransaction = Datasets.StartTransaction(dataset, 0) == 0;
        Cpl.ErrorReset();
        spatialIndex = ownsIndex ? new GeoPackageIndex(dataset, path, name, id, geometry) : null;
    }

    /// <summary>The file's own name, unless a GeoPackage's layer cannot start like that.</summary>
    public static string LayerNameFor(string path) => Path.GetFileNameWithoutExtension(path) is var name
        && name is [var first, ..] && char.IsLetterOrDigit(first)
        && !Array.Exists(["gpkg", "sqlite_"], prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
            ? name
            : $"_{name}";

    public static bool Supports(string extension) => DriverFor(extension) != 0;

    /// <summary>Whether the file is a GeoPackage with something in it that replacing it whole would lose.</summary>
    public static bool HoldsMoreThan(string path, string layerName)
    {
        GdalLibrary.RequireDrivers();
        nint existing = Datasets.Open(path, Datasets.OpenVector | Datasets.OpenRaster, ["GPKG", null], null, null);
        if (existing == 0 && IsDatabase(path))
        {
            throw new GdalException(
                $"{path} is locked or damaged, so its other layers cannot be kept; close it in other programs, or "
                + "choose another output.");
        }

        bool holdsMore = existing != 0 && (Datasets.GetBandCount(existing) > 0
            || Datasets.GetLayerCount(existing) > (Datasets.GetLayerByName(existing, layerName) == 0 ? 0 : 1));
        Datasets.Close(existing);
        Cpl.ErrorReset();
        return holdsMore;
    }

    public void Add(ReadOnlySpan<byte> wkb, IReadOnlyList<object?> values)
    {
        for (int index = 0; index < values.Count; index++)
        {
            SetValue(index, values[index]);
        }

        nint geometry = 0;
        int status = wkb.IsEmpty ? 0 : Ogr.GeometryFromWkb(wkb, 0, out geometry, wkb.Length);
        status |= hasGeometry ? Ogr.GiveGeometry(feature, geometry) : 0;
        status |= Ogr.SetFeatureId(feature, NoFeatureId);
        GdalLibrary.CheckWrite(status == 0 && Ogr.AddFeature(layer, feature) == 0, path);
        spatialIndex?.Add(Ogr.GetFeatureId(feature), geometry);
    }

    public void Complete()
    {
        spatialIndex?.Complete();
        GdalLibrary.CheckWrite(!inTransaction || Datasets.CommitTransaction(dataset) == 0, path);
        Dispose();
        GdalLibrary.CheckWrite(succeeded: true, path);
    }

    public void Dispose()
    {
        Ogr.DestroyFeature(feature);
        Datasets.Close(dataset);
        (feature, dataset) = (0, 0);
    }

    private static bool IsDatabase(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        Span<byte> start = stackalloc byte[16];
        return file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) > 0
            && start.StartsWith("SQLite format 3"u8)
            && path.EndsWith(".gpkg", StringComparison.OrdinalIgnoreCase);
    }

    private static string UnusedName(string name, IReadOnlyList<Field> fields) =>
        fields.Any(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ? UnusedName(name + "_", fields)
            : name;

    private static nint DriverFor(string extension)
    {
        GdalLibrary.RequireDrivers();
        static string Item(nint driver, string name) => GdalLibrary.Text(Datasets.GetMetadataItem(driver, name, null));
        return Enumerable.Range(0, Datasets.GetDriverCount()).Select(Datasets.GetDriver).FirstOrDefault(driver =>
            Item(driver, "DCAP_VECTOR") == "YES"
            && Item(driver, "DCAP_CREATE") == "YES"
            && Item(driver, "DMD_EXTENSIONS").Split(' ').Contains(extension.TrimStart('.').ToLowerInvariant()));
    }

    private void AddField(Field field)
    {
        nint definition = Ogr.NewField(field.Name, field.Type switch
        {
            FieldType.Integer => Ogr.Integer64Field,
            FieldType.Real => Ogr.RealField,
            _ => Ogr.TextField,
        });
        int status = Ogr.CreateField(layer, definition, 1);
        Ogr.DestroyField(definition);
        GdalLibrary.CheckWrite(status == 0, path);
    }

    private void SetValue(int index, object? value)
    {
        switch (value)
        {
            case long integer:
                Ogr.SetInteger(feature, index, integer);
                break;
            case double real when double.IsFinite(real):
                Ogr.SetReal(feature, index, real);
                break;
            case string text:
                Ogr.SetText(feature, index, text);
                break;
            default:
                Ogr.SetNull(feature, index);
                break;
        }
    }
}
