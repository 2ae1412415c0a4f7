using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>
/// One transaction on an existing GeoPackage, which other programs may have open. No other program can write to the
/// file until this is disposed of, and without <see cref="Commit"/> the file stays as it was.
/// </summary>
internal sealed class GeoPackageUpdate : IDisposable
{
    private readonly string path;
    private nint dataset;

    /// <summary>SQLite waits five seconds for the transaction of another program to end.</summary>
    public GeoPackageUpdate(string path)
    {
        GdalLibrary.RequireDrivers();
        this.path = path;
        dataset = Open(path, Datasets.OpenForUpdate);
        try
        {
            // GDAL's own transaction would lock out readers only at the commit, which could then fail.
            CheckAccess(Datasets.StartTransaction(dataset, 0) == 0, path);
            Execute("END");
            Execute("BEGIN EXCLUSIVE");
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Whether the file has the name of a GeoPackage and starts like one.</summary>
    public static bool IsGeoPackage(string path)
    {
        if (!path.EndsWith(".gpkg", StringComparison.OrdinalIgnoreCase) || !File.Exists(path))
        {
            return false;
        }

        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        Span<byte> start = stackalloc byte[16];
        file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        return start.StartsWith("SQLite format 3"u8);
    }

    /// <summary>The names of all layers, rasters, styles and other tables, without the format's own tables.</summary>
    public static List<string> TablesOf(string path)
    {
        const string Query = """
            SELECT name FROM sqlite_master WHERE type IN ('table', 'view')
            AND name NOT GLOB 'gpkg_*' AND name NOT GLOB 'sqlite_*' AND name NOT GLOB 'rtree_*_*'
            """;
        GdalLibrary.RequireDrivers();
        nint dataset = Open(path, 0);
        nint rows = Datasets.ExecuteSql(dataset, Query, 0, null);
        List<string> names = [];
        for (nint row; rows != 0 && (row = Ogr.GetNextFeature(rows)) != 0; Ogr.DestroyFeature(row))
        {
            names.Add(GdalLibrary.Text(Ogr.GetText(row, 0)));
        }

        try
        {
            CheckAccess(succeeded: true, path);
            return names;
        }
        finally
        {
            Datasets.ReleaseResultSet(dataset, rows);
            Datasets.Close(dataset);
        }
    }

    /// <summary>Copies the only layer of another GeoPackage into this one, in place of a layer of its name.</summary>
    public void ReplaceLayer(string source)
    {
        nint sourceDataset = Open(source, 0);

        // On a thread of its own GDAL would build the spatial index in another file, outside the transaction.
        Cpl.SetThreadOption("OGR_GPKG_ALLOW_THREADED_RTREE", "NO");
        try
        {
            nint sourceLayer = Datasets.GetLayer(sourceDataset, 0);
            nint layer = CreateLayerLike(sourceLayer);
            CopyFeatures(sourceLayer, layer);
            GdalLibrary.CheckWrite(Ogr.SyncToDisk(layer) == 0, path);
        }
        finally
        {
            Cpl.SetThreadOption("OGR_GPKG_ALLOW_THREADED_RTREE", null);
            Datasets.Close(sourceDataset);
        }
    }

    public void Commit() => GdalLibrary.CheckWrite(Datasets.CommitTransaction(dataset) == 0, path);

    public void Dispose()
    {
        Datasets.Close(dataset);
        dataset = 0;
        Cpl.ErrorReset();
    }

    private static nint Open(string path, uint flags)
    {
        flags |= Datasets.OpenVector | Datasets.OpenRaster | Datasets.ExplainFailure;
        nint dataset = Datasets.Open(path, flags, ["GPKG", null], null, null);
        if (dataset == 0)
        {
            CheckAccess(succeeded: false, path);
        }

        Cpl.ErrorReset();
        return dataset;
    }

    private static void CheckAccess(bool succeeded, string path) => GdalLibrary.Check(
        succeeded,
        $"{path} is locked or damaged, so its other layers cannot be kept",
        "close it in other programs, or choose another output");

    private void Execute(string statement)
    {
        Datasets.ReleaseResultSet(dataset, Datasets.ExecuteSql(dataset, statement, 0, null));
        CheckAccess(succeeded: true, path);
    }

    private nint CreateLayerLike(nint source)
    {
        string?[] options =
        [
            "OVERWRITE=YES",
            $"FID={GdalLibrary.Text(Ogr.GetIdColumn(source))}",
            $"GEOMETRY_NAME={GdalLibrary.Text(Ogr.GetGeometryColumn(source))}",
            null,
        ];
        string name = GdalLibrary.Text(Ogr.GetLayerName(source));
        nint system = Ogr.GetSpatialRef(source);
        nint layer = Datasets.CreateLayer(dataset, name, system, Ogr.GetGeometryType(source), options);
        GdalLibrary.CheckWrite(layer != 0, path);

        nint definition = Ogr.GetDefinition(source);
        for (int index = 0; index < Ogr.GetFieldCount(definition); index++)
        {
            GdalLibrary.CheckWrite(Ogr.CreateField(layer, Ogr.GetField(definition, index), 1) == 0, path);
        }

        return layer;
    }

    private void CopyFeatures(nint source, nint layer)
    {
        for (nint feature; (feature = Ogr.GetNextFeature(source)) != 0;)
        {
            nint copy = Ogr.NewFeature(Ogr.GetDefinition(layer));
            bool isCopied = Ogr.CopyFeature(copy, feature, 0) == 0 && Ogr.AddFeature(layer, copy) == 0;
            Ogr.DestroyFeature(copy);
            Ogr.DestroyFeature(feature);
            GdalLibrary.CheckWrite(isCopied, path);
        }
    }
}
