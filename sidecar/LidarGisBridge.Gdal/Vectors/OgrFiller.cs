using System.Runtime.InteropServices;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>Fills a layer of any format through GDAL. It takes the dataset over.</summary>
internal sealed class OgrFiller : IDisposable
{
    private const long NoFeatureId = -1;

    private readonly string path;
    private readonly nint layer;
    private readonly bool inTransaction;
    private readonly bool hasGeometry;
    private readonly int firstField;
    private nint feature;
    private nint dataset;

    /// <param name="firstField">Where the values go, after the fields that a format such as KML always has.</param>
    public OgrFiller(string path, nint dataset, nint layer, GeometryKind kind, int firstField)
    {
        this.firstField = firstField;
        this.path = path;
        this.dataset = dataset;
        this.layer = layer;
        hasGeometry = kind != GeometryKind.None;
        feature = Ogr.NewFeature(Ogr.GetDefinition(layer));
        inTransaction = Datasets.StartTransaction(dataset, 0) == 0;
        Cpl.ErrorReset();
    }

    /// <param name="geometry">OGR's, which it takes over; 0 for none.</param>
    public void Add(nint geometry, IReadOnlyList<object?> values)
    {
        for (int index = 0; index < values.Count; index++)
        {
            SetValue(firstField + index, values[index]);
        }

        int status = hasGeometry ? Ogr.GiveGeometry(feature, geometry) : 0;
        status |= Ogr.SetFeatureId(feature, NoFeatureId);
        status |= Ogr.AddFeature(layer, feature);

        // The drivers of GeoJSON, GML and KML go on after a write has failed.
        if (Marshal.GetLastPInvokeError() is var error && GdalLibrary.MeansFullDisk(error))
        {
            throw GdalLibrary.WriteFailure(path, "the disk is full");
        }

        GdalLibrary.CheckWrite(status == 0, path);
    }

    /// <summary>Without this the file is not valid.</summary>
    public void Complete()
    {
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
