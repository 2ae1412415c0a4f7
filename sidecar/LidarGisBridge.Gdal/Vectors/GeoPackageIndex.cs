using System.Globalization;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>
/// The spatial index of a new layer, as Annex F.3 of GeoPackage 1.2 defines it. Before release 3.8, GDAL takes twice
/// as long to build one as to write the features.
/// </summary>
internal sealed class GeoPackageIndex
{
    private const int FirstQuickRelease = 3_08_00_00;

    private readonly nint dataset;
    private readonly string path;
    private readonly string layer;
    private readonly string idColumn;
    private readonly string geometryColumn;
    private readonly PackedRTree tree;

    public GeoPackageIndex(nint dataset, string path, string layer, string idColumn, string geometryColumn)
    {
        this.dataset = dataset;
        this.path = path;
        this.layer = layer;
        this.idColumn = idColumn;
        this.geometryColumn = geometryColumn;
        tree = new PackedRTree(table => new TableWriter(DatabaseOf(dataset), path, NameOf($"_{table}")));
        Execute($"CREATE VIRTUAL TABLE {NameOf("")} USING rtree(id, minx, maxx, miny, maxy)");
    }

    /// <summary>Whether it can be built here, and is quicker than GDAL's.</summary>
    public static bool Suits(nint dataset) => Sqlite.IsReachable && DatabaseOf(dataset) != 0 && int.Parse(
        GdalLibrary.Text(Datasets.GetVersionInfo("VERSION_NUM")), CultureInfo.InvariantCulture) < FirstQuickRelease;

    public void Add(long featureId, nint geometry)
    {
        if (geometry != 0 && Ogr.IsEmpty(geometry) == 0)
        {
            Span<double> box = stackalloc double[4];
            Ogr.GetEnvelope(geometry, box);
            tree.Add(RTreeEntry.Around(featureId, box[0], box[1], box[2], box[3]));
        }
    }

    public void Complete()
    {
        tree.Complete();
        AddTriggers();
        Execute("""
            CREATE TABLE IF NOT EXISTS gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL,
            definition TEXT NOT NULL, scope TEXT NOT NULL,
            CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name))
            """);
        Execute($"""
            INSERT INTO gpkg_extensions (table_name, column_name, extension_name, definition, scope)
            VALUES ({Quote(layer, '\'')}, {Quote(geometryColumn, '\'')}, 'gpkg_rtree_index',
            'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')
            """);
    }

    private static nint DatabaseOf(nint dataset) => Datasets.GetInternalHandle(dataset, "SQLITE_HANDLE");

    private static string Quote(string text, char mark = '"') =>
        $"{mark}{text.Replace($"{mark}", $"{mark}{mark}", StringComparison.Ordinal)}{mark}";

    private string NameOf(string suffix) => Quote($"rtree_{layer}_{geometryColumn}{suffix}");

    private void Execute(string statement) =>
        GdalLibrary.CheckWrite(Datasets.ExecuteSql(dataset, statement, 0, null) == 0, path);

    /// <summary>They keep the index true when the user edits the layer.</summary>
    private void AddTriggers()
    {
        (string table, string id, string column) = (Quote(layer), Quote(idColumn), Quote(geometryColumn));
        string shape = $"NEW.{column}";
        string isFilled = $"({shape} NOT NULL AND NOT ST_IsEmpty({shape}))";
        string isEmpty = $"({shape} IS NULL OR ST_IsEmpty({shape}))";
        string changed = $"UPDATE OF {column} ON {table} WHEN OLD.{id} = NEW.{id}";
        string renumbered = $"UPDATE ON {table} WHEN OLD.{id} != NEW.{id}";
        string remove = $"DELETE FROM {NameOf("")} WHERE id = OLD.{id};";
        string add = $"INSERT OR REPLACE INTO {NameOf("")} VALUES "
            + $"(NEW.{id}, ST_MinX({shape}), ST_MaxX({shape}), ST_MinY({shape}), ST_MaxY({shape}));";
        void Create(string name, string occasion, string body) =>
            Execute($"CREATE TRIGGER {NameOf($"_{name}")} AFTER {occasion} BEGIN {body} END");

        Create("insert", $"INSERT ON {table} WHEN {isFilled}", add);
        Create("update1", $"{changed} AND {isFilled}", add);
        Create("update2", $"{changed} AND {isEmpty}", remove);
        Create("update3", $"{renumbered} AND {isFilled}", $"{remove} {add}");
        Create("update4", $"{renumbered} AND {isEmpty}", $"DELETE FROM {NameOf("")} WHERE id IN (OLD.{id}, NEW.{id});");
        Create("delete", $"DELETE ON {table} WHEN OLD.{column} NOT NULL", remove);
    }
}
