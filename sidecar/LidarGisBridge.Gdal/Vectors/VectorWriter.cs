using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>
/// Writes one layer, in the format that the file's extension names. A GeoPackage gets a spatial index.
/// </summary>
internal sealed class VectorWriter : IDisposable
{
    /// <summary>
    /// The file gets its name only when complete, so SQLite need neither wait for the disk nor be able to undo. The
    /// cache, in MB, holds the spatial index while it grows.
    /// </summary>
    private static readonly (string Name, string Value)[] SqliteOptions =
        [("OGR_SQLITE_SYNCHRONOUS", "OFF"), ("OGR_SQLITE_JOURNAL", "OFF"), ("OGR_SQLITE_CACHE", "16")];

    private readonly string path;
    private readonly bool hasGeometry;
    private readonly OgrFiller filler;

    /// <summary>
    /// GDAL cannot make an archive below a folder whose name has .zip or .xlsx in it, as a work folder's may.
    /// </summary>
    private readonly string? inMemory;

    /// <summary>If the file exists, its other layers stay and one of the same name is replaced.</summary>
    public VectorWriter(
        string path,
        string name,
        GeometryKind kind,
        IReadOnlyList<Field> fields,
        CoordinateSystem? crs,
        string description = "")
    {
        GdalLibrary.RequireDrivers();
        this.path = path;
        inMemory = VectorFormat.IsZipped(path) ? $"/vsimem/{Guid.NewGuid():N}{Path.GetExtension(path)}" : null;
        hasGeometry = kind != GeometryKind.None;
        (string? wkt, string[] placing) = LayerCrs.For(path, hasGeometry ? crs : null);
        string?[] options = Path.GetExtension(path).Equals(".gpkg", StringComparison.OrdinalIgnoreCase)
            ? [
                "OVERWRITE=YES", $"FID={UnusedName("fid", fields)}", $"GEOMETRY_NAME={UnusedName("geom", fields)}",
                $"DESCRIPTION={description}", null,
            ]
            : [.. placing, .. VectorFormat.LayerOptionsFor(path), null];

        nint dataset = OpenOrCreate();
        try
        {
            nint layer = CreateLayer(dataset, name, wkt, kind, options);
            int firstField = Ogr.GetFieldCount(Ogr.GetDefinition(layer));
            AddFields(layer, fields, firstField);
            filler = new OgrFiller(path, dataset, layer, kind, firstField);
        }
        catch
        {
            Datasets.Close(dataset);
            DeleteFromMemory();
            throw;
        }
    }

    /// <summary>What the format could not keep as it was given, as sentences for the user.</summary>
    public HashSet<string> Warnings { get; } = [];

    public void Add(ReadOnlySpan<byte> wkb, IReadOnlyList<object?> values)
    {
        nint geometry = 0;
        if (hasGeometry && !wkb.IsEmpty && Ogr.GeometryFromWkb(wkb, 0, out geometry, wkb.Length) != 0)
        {
            GdalLibrary.CheckWrite(succeeded: false, path);
        }

        filler.Add(geometry, values);
        if (GdalLibrary.TakeWarning() is { } warning && warning.Contains("truncated", StringComparison.Ordinal))
        {
            Warnings.Add($"{Path.GetFileName(path)} cannot hold long texts, so some are cut; a .gpkg keeps them.");
        }
    }

    public unsafe void Complete()
    {
        filler.Complete();
        if (inMemory is not null)
        {
            nint bytes = Cpl.GetMemoryFile(inMemory, out long length, 0);
            GdalLibrary.CheckWrite(bytes != 0, path);
            using var archive = new UnmanagedMemoryStream((byte*)bytes, length);
            using FileStream file = File.Create(path);
            archive.CopyTo(file);
        }
    }

    public void Dispose()
    {
        filler.Dispose();
        DeleteFromMemory();
    }

    private static string UnusedName(string name, IReadOnlyList<Field> fields) =>
        fields.Any(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ? UnusedName(name + "_", fields)
            : name;

    private nint OpenOrCreate()
    {
        Array.ForEach(SqliteOptions, option => Cpl.SetThreadOption(option.Name, option.Value));
        nint dataset = File.Exists(path) && inMemory is null
            ? Datasets.Open(
                path, Datasets.OpenVector | Datasets.OpenForUpdate | Datasets.ExplainFailure, null, null, null)
            : Datasets.Create(VectorFormat.DriverFor(path), inMemory ?? path, 0, 0, 0, 0, [null]);
        Array.ForEach(SqliteOptions, option => Cpl.SetThreadOption(option.Name, null));
        GdalLibrary.CheckWrite(dataset != 0, path);
        return dataset;
    }

    private nint CreateLayer(nint dataset, string name, string? wkt, GeometryKind kind, string?[] options)
    {
        using var system = new SpatialReference(wkt);
        nint layer = Datasets.CreateLayer(dataset, name, system.Handle, (int)kind, options);
        if (layer != 0)
        {
            // GDAL reports it as an error that a system with ellipsoidal heights has no WKT1, which it only tries.
            Cpl.ErrorReset();
        }

        GdalLibrary.CheckWrite(layer != 0, path);
        return layer;
    }

    private void DeleteFromMemory()
    {
        if (inMemory is not null)
        {
            _ = Cpl.DeleteFile(inMemory);
        }
    }

    private void AddFields(nint layer, IReadOnlyList<Field> fields, int firstField)
    {
        List<string> renamed = [];
        foreach ((int index, Field field) in fields.Index())
        {
            AddField(layer, field);
            nint stored = Ogr.GetField(Ogr.GetDefinition(layer), firstField + index);
            GdalLibrary.CheckWrite(stored != 0, path);
            if (GdalLibrary.Text(Ogr.GetFieldName(stored)) is var name && name != field.Name)
            {
                renamed.Add($"{field.Name} is {name}");
            }
        }

        if (renamed.Count > 0)
        {
            Warnings.Add(
                $"{Path.GetFileName(path)} cannot hold some names of fields, so {string.Join(", ", renamed)}; a .gpkg "
                + "keeps them.");
        }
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
