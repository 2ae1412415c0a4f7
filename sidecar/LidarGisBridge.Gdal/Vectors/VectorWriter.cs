using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.GeoPackages;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>
/// Writes one layer, in the format that the file's extension names. A GeoPackage gets a spatial index.
/// </summary>
internal sealed class VectorWriter : IDisposable
{
    private readonly string path;
    private readonly bool hasGeometry;
    private readonly ILayerFiller filler;

    /// <summary>If the file exists, its other layers stay and one of the same name is replaced.</summary>
    public VectorWriter(string path, string name, GeometryKind kind, IReadOnlyList<Field> fields, CoordinateSystem? crs)
    {
        GdalLibrary.RequireDrivers();
        this.path = path;
        hasGeometry = kind != GeometryKind.None;
        GeoPackageLayer? packaged = Path.GetExtension(path).Equals(".gpkg", StringComparison.OrdinalIgnoreCase)
            ? new GeoPackageLayer(name, UnusedName("fid", fields), UnusedName("geom", fields), kind, fields)
            : null;
        (string? wkt, string[] placing) = LayerCrs.For(path, hasGeometry ? crs : null);
        string?[] options = packaged is null
            ? [.. placing, null]
            : ["OVERWRITE=YES", $"FID={packaged.IdColumn}", $"GEOMETRY_NAME={packaged.GeometryColumn}", null];

        nint dataset = OpenOrCreate();
        using var system = new SpatialReference(wkt);
        nint layer = Datasets.CreateLayer(dataset, name, system.Handle, (int)kind, options);
        if (layer != 0)
        {
            // GDAL reports it as an error that a system with ellipsoidal heights has no WKT1, which it only tries.
            Cpl.ErrorReset();
        }

        GdalLibrary.CheckWrite(layer != 0, path);
        foreach (Field field in fields)
        {
            AddField(layer, field);
        }

        filler = new OgrFiller(path, dataset, layer, kind);
        if (packaged is not null && GeoPackageFiller.Suits(kind))
        {
            filler.Complete();
            filler = new GeoPackageFiller(path, packaged);
        }
    }

    /// <summary>The file's own name, unless a GeoPackage's layer cannot start like that.</summary>
    public static string LayerNameFor(string path) => Path.GetFileNameWithoutExtension(path) is var name
        && name is [var first, ..] && char.IsLetterOrDigit(first)
        && !Array.Exists(["gpkg", "sqlite_"], prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
            ? name
            : $"_{name}";

    public static bool Supports(string extension) => DriverFor(extension) != 0;

    public void Add(ReadOnlySpan<byte> wkb, IReadOnlyList<object?> values)
    {
        nint geometry = 0;
        if (hasGeometry && !wkb.IsEmpty && Ogr.GeometryFromWkb(wkb, 0, out geometry, wkb.Length) != 0)
        {
            GdalLibrary.CheckWrite(succeeded: false, path);
        }

        filler.Add(geometry, values);
    }

    public void Complete() => filler.Complete();

    public void Dispose() => filler.Dispose();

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

    private nint OpenOrCreate()
    {
        // The file gets its name only when complete, so SQLite need not wait for the disk along the way.
        Cpl.SetThreadOption("OGR_SQLITE_SYNCHRONOUS", "OFF");
        nint dataset = File.Exists(path)
            ? Datasets.Open(
                path, Datasets.OpenVector | Datasets.OpenForUpdate | Datasets.ExplainFailure, null, null, null)
            : Datasets.Create(DriverFor(Path.GetExtension(path)), path, 0, 0, 0, 0, [null]);
        GdalLibrary.CheckWrite(dataset != 0, path);
        return dataset;
    }

    private void AddField(nint layer, Field field)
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
}
