using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>Reads one layer of any vector file that GDAL opens.</summary>
internal sealed class VectorReader : IDisposable
{
    /// <summary>QGIS's way of naming one layer of a file.</summary>
    public const string LayerSeparator = "|layername=";

    private readonly string path;
    private readonly nint dataset;
    private readonly nint layer;

    /// <param name="source">A path, which may be followed by <see cref="LayerSeparator"/> and a layer's name.</param>
    /// <param name="options">Open options for the driver.</param>
    public VectorReader(string source, params string[] options)
    {
        GdalLibrary.RequireDrivers();
        (path, string? layerName) = Split(source);
        dataset = Datasets.Open(path, Datasets.OpenVector | Datasets.ExplainFailure, null, [.. options, null], null);
        GdalLibrary.Check(
            dataset != 0, $"{path} cannot be opened as a layer", "choose a GeoPackage or another vector file");
        string[] names = LayerNames(dataset);
        if (layerName is null ? names.Length != 1 : !names.Contains(layerName))
        {
            Dispose();
            throw new GdalException(
                $"{path} has the layers {string.Join(", ", names)}; choose one by adding {LayerSeparator}NAME to the "
                + "path.");
        }

        layer = Datasets.GetLayerByName(dataset, layerName ?? names[0]);
        nint definition = Ogr.GetDefinition(layer);
        IEnumerable<int> positions = Enumerable.Range(0, Ogr.GetFieldCount(definition));
        Fields = [.. positions.Select(position => ReadField(Ogr.GetField(definition, position)))];
        CoordinateSystem? crs = CoordinateSystem.From(Ogr.GetSpatialRef(layer));
        Crs = crs?.Name.StartsWith("Undefined", StringComparison.Ordinal) == true ? null : crs;
        Description = GdalLibrary.Text(Datasets.GetMetadataItem(layer, "DESCRIPTION", null));
    }

    public IReadOnlyList<Field> Fields { get; }

    /// <summary>Null also for the "undefined" systems that a GeoPackage must state in place of none.</summary>
    public CoordinateSystem? Crs { get; }

    public string Description { get; }

    public static (string Path, string? Layer) Split(string source)
    {
        int at = source.LastIndexOf(LayerSeparator, StringComparison.Ordinal);
        return at < 0 || File.Exists(source) ? (source, null) : (source[..at], source[(at + LayerSeparator.Length)..]);
    }

    /// <summary>Without the table in which QGIS saves styles.</summary>
    public static string[] LayerNames(nint dataset) => [.. Enumerable.Range(0, Datasets.GetLayerCount(dataset))
        .Select(index => GdalLibrary.Text(Ogr.GetLayerName(Datasets.GetLayer(dataset, index))))
        .Where(name => name != "layer_styles")];

    /// <summary>Each feature's geometry, as well-known binary without curves, and its values.</summary>
    public IEnumerable<(byte[]? Wkb, object?[] Values)> Read()
    {
        Ogr.ResetReading(layer);
        Cpl.ErrorReset();
        for (nint feature; (feature = Ogr.GetNextFeature(layer)) != 0;)
        {
            (byte[]?, object?[]) row =
                (ReadGeometry(feature), [.. Fields.Select((field, at) => ReadValue(feature, field, at))]);
            Ogr.DestroyFeature(feature);
            GdalLibrary.Check(succeeded: true, $"{path} cannot be read", "copy or make it again");
            yield return row;
        }

        GdalLibrary.Check(succeeded: true, $"{path} cannot be read", "copy or make it again");
    }

    public void Dispose() => Datasets.Close(dataset);

    private static Field ReadField(nint field) =>
        new(GdalLibrary.Text(Ogr.GetFieldName(field)), Ogr.GetFieldType(field) switch
        {
            Ogr.IntegerField or Ogr.Integer64Field => FieldType.Integer,
            Ogr.RealField => FieldType.Real,
            _ => FieldType.Text,
        });

    private static object? ReadValue(nint feature, Field field, int index) => field.Type switch
    {
        _ when Ogr.HasValue(feature, index) == 0 => null,
        FieldType.Integer => Ogr.GetInteger(feature, index),
        FieldType.Real => Ogr.GetReal(feature, index),
        _ => GdalLibrary.Text(Ogr.GetText(feature, index)),
    };

    private static byte[]? ReadGeometry(nint feature)
    {
        nint stored = Ogr.GetGeometry(feature);
        if (stored == 0)
        {
            return null;
        }

        nint linear = Ogr.GetLinearGeometry(stored, 0, 0);
        byte[] wkb = new byte[Ogr.GetWkbSize(linear)];
        int status = Ogr.ExportToWkb(linear, Ogr.LittleEndian, wkb);
        Ogr.DestroyGeometry(linear);
        return status == 0 ? wkb : null;
    }
}
