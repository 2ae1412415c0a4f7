using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.GeoPackages;
using LidarGisBridge.Gdal.Vectors;
using NetTopologySuite.IO;

namespace LidarGisBridge.Tests.Gdal;

/// <summary>A layer that we fill is, row for row, what GDAL makes of the same features in a mixed layer.</summary>
public class GeoPackageTests : Workspace
{
    private const string Name = "l'été \"24\"";

    private static readonly Field[] Fields =
        [new("fid", FieldType.Integer), new("a \"real\"", FieldType.Real), new("select", FieldType.Text)];

    private static readonly object?[][] Rows =
    [
        [long.MinValue, 0.1, "'); DROP TABLE gpkg_contents; --"],
        [2.7, 3L, "Å\n松"],
        [double.NaN, double.PositiveInfinity, ""],
        [null, null, null],
    ];

    // A statement takes 64 rows.
    [Theory]
    [InlineData("Point", "POINT({0} -5.1)", 0)]
    [InlineData("Point", "POINT({0} -5.1)", 64)]
    [InlineData("PointZ", "POINT Z({0} 5.1 30)", 65)]
    [InlineData("Polygon", "POLYGON(({0} 0, 500.1 0, 500.1 9, {0} 0))", 130)]
    [InlineData("Polygon", "POLYGON EMPTY", 3)]
    [InlineData("MultiPolygon", "MULTIPOLYGON((({0} 0, 500 0, 500 9, {0} 0)), ((0 -9, 1 -9, 1 -8, 0 -9)))", 7)]
    public void Rows_index_and_totals_equal_those_of_gdal(string kind, string shape, int count)
    {
        using Database ours = Write("ours.gpkg", Enum.Parse<GeometryKind>(kind), shape, count);
        using Database theirs = Write("theirs.gpkg", GeometryKind.Any, shape, count);

        string table = Database.Quote(Name);
        string index = Database.Quote($"rtree_{Name}_geom");
        string[] questions =
        [
            $"SELECT fid_, hex(geom), quote(fid), quote(\"a \"\"real\"\"\"), quote(\"select\") FROM {table}",
            $"SELECT id, round(minx, 2), round(maxx, 2), round(miny, 2), round(maxy, 2) FROM {index} ORDER BY id",
            "SELECT min_x, min_y, max_x, max_y, srs_id FROM gpkg_contents",
            "SELECT table_name, ifnull(feature_count, 0) FROM gpkg_ogr_contents",
            "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' ORDER BY name",
        ];
        Assert.All(questions, question => Assert.Equal(theirs.Execute(question), ours.Execute(question)));
        Assert.Equal(count, ours.Execute(questions[0]).Count);
    }

    [Fact]
    public void A_table_may_have_more_fields_than_fit_in_a_statement_twice()
    {
        Field[] fields = [.. Enumerable.Range(0, 600).Select(number => new Field($"f{number}", FieldType.Integer))];
        using (var writer = new VectorWriter(PathOf("wide.gpkg"), "wide", GeometryKind.None, fields, null))
        {
            Array.ForEach([0L, 1000L], first => writer.Add([], [.. fields.Select((_, at) => (object)(first + at))]));
            writer.Complete();
        }

        Assert.Equal([599, 1599], Layer("wide.gpkg")["f599"]);
    }

    /// <summary>Every fifth feature has no geometry.</summary>
    private Database Write(string file, GeometryKind kind, string shape, int count)
    {
        using var writer = new VectorWriter(PathOf(file), Name, kind, Fields, CoordinateSystem.FromEpsg(2949));
        for (int number = 0; number < count; number++)
        {
            string text = shape.Replace("{0}", $"{number}.3", StringComparison.Ordinal);
            writer.Add(number % 5 == 4 ? [] : new WKTReader().Read(text).ToWkb(), Rows[number % Rows.Length]);
        }

        writer.Complete();
        return new Database(PathOf(file));
    }
}
