using System.Globalization;
using LidarGisBridge.Gdal.Native;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Gdal.GeoPackages;

/// <summary>What GDAL was told to make in a GeoPackage.</summary>
internal sealed record GeoPackageLayer(
    string Name, string IdColumn, string GeometryColumn, GeometryKind Kind, IReadOnlyList<Field> Fields);

/// <summary>
/// Fills an empty layer that GDAL has made, and its spatial index, straight through SQLite. Only one thread can write a
/// file, so with GDAL's own inserts that would be most of a tree search on many cores.
/// </summary>
internal sealed class GeoPackageFiller : ILayerFiller
{
    private readonly GeoPackageLayer layer;
    private readonly Database database;
    private readonly List<string[]> triggers;
    private readonly TableWriter rows;
    private readonly PackedRTree? index;
    private readonly int systemId;
    private Envelope? extent;
    private long count;

    public GeoPackageFiller(string path, GeoPackageLayer layer)
    {
        this.layer = layer;
        database = new Database(path);
        try
        {
            database.Execute("PRAGMA synchronous = OFF");
            database.Execute("BEGIN");
            triggers = SuspendTriggers();
            rows = new TableWriter(database, layer.Name, [.. ColumnsOf(layer)]);
            if (layer.Kind != GeometryKind.None)
            {
                index = new PackedRTree(database, $"rtree_{layer.Name}_{layer.GeometryColumn}");
                systemId = ReadSystemId();
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>
    /// A layer of mixed shapes is left to GDAL, which records what they are. Outside Linux, GDAL's library may not lead
    /// to SQLite, or to one that guards the tables of an index.
    /// </summary>
    public static bool Suits(GeometryKind kind) =>
        kind != GeometryKind.Any && OperatingSystem.IsLinux() && Sqlite.IsReachable;

    public void Add(nint geometry, IReadOnlyList<object?> values)
    {
        bool statesBox = layer.Kind is not (GeometryKind.Point or GeometryKind.PointZ);
        StoredShape shape = geometry == 0 ? default : StoredShape.Of(geometry, systemId, statesBox);
        Ogr.DestroyGeometry(geometry);

        rows.Add(++count);
        if (index is not null)
        {
            rows.Add(shape.Bytes);
        }

        for (int field = 0; field < layer.Fields.Count; field++)
        {
            rows.Add(Convert(values[field], layer.Fields[field].Type));
        }

        if (shape.Box is { } box)
        {
            index!.Add(RTreeEntry.Around(count, box));
            extent = extent?.Union(box) ?? box;
        }
    }

    public void Complete()
    {
        rows.Flush();
        index?.Complete();
        triggers.ForEach(trigger => database.Execute(trigger[1]));
        database.Execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?",
            extent?.MinX,
            extent?.MinY,
            extent?.MaxX,
            extent?.MaxY,
            layer.Name);
        if (database.Execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_ogr_contents'").Count > 0)
        {
            database.Execute("UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", count, layer.Name);
        }

        database.Execute("COMMIT");
        Dispose();
    }

    public void Dispose() => database.Dispose();

    private static IEnumerable<string> ColumnsOf(GeoPackageLayer layer) => layer.Kind == GeometryKind.None
        ? [layer.IdColumn, .. layer.Fields.Select(field => field.Name)]
        : [layer.IdColumn, layer.GeometryColumn, .. layer.Fields.Select(field => field.Name)];

    /// <summary>SQLite would keep a fraction even in a column of integers.</summary>
    private static object? Convert(object? value, FieldType type) =>
        type == FieldType.Integer && value is double real && double.IsFinite(real) ? (long)real : value;

    /// <summary>They keep the index and the count true row by row. Returns their names and their SQL.</summary>
    private List<string[]> SuspendTriggers()
    {
        List<string[]> found =
            database.Execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", layer.Name);
        found.ForEach(trigger => database.Execute($"DROP TRIGGER {Database.Quote(trigger[0])}"));
        return found;
    }

    private int ReadSystemId() => int.Parse(
        database.Execute("SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = ?", layer.Name)[0][0],
        CultureInfo.InvariantCulture);
}
