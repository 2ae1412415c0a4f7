using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>Fills a layer of any format through GDAL. It takes the dataset over.</summary>
internal sealed class OgrFiller : ILayerFiller
{
    private const long NoFeatureId = -1;

    private readonly string path;
    private readonly nint layer;
    private readonly bool inTransaction;
    private readonly bool hasGeometry;
    private nint feature;
    private nint dataset;

    public OgrFiller(string path, nint dataset, nint layer, GeometryKind kind)
    {
        this.path = path;
        this.dataset = dataset;
        this.layer = layer;
        hasGeometry = kind != GeometryKind.None;
        feature = Ogr.NewFeature(Ogr.GetDefinition(layer));
        inTransaction = Datasets.StartTransaction(dataset, 0) == 0;
        Cpl.ErrorReset();
    }

    public void Add(nint geometry, IReadOnlyList<object?> values)
    {
        for (int index = 0; index < values.Count; index++)
        {
            SetValue(index, values[index]);
        }

        int status = hasGeometry ? Ogr.GiveGeometry(feature, geometry) : 0;
        status |= Ogr.SetFeatureId(feature, NoFeatureId);
        GdalLibrary.CheckWrite(status == 0 && Ogr.AddFeature(layer, feature) == 0, path);
    }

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
