using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Vectors;
using NetTopologySuite.IO;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Tests.Support;

/// <summary>A vector layer or a table as GDAL reads it.</summary>
internal sealed class LayerFile
{
    private static readonly string[] CsvOptions = ["AUTODETECT_TYPE=YES", "X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y"];

    private readonly Field[] schema;
    private readonly (byte[]? Wkb, object?[] Values)[] rows;

    public LayerFile(string path)
    {
        using var reader = new VectorReader(path, path.EndsWith(".csv", StringComparison.Ordinal) ? CsvOptions : []);
        schema = [.. reader.Fields];
        Fields = [.. schema.Select(column => column.Name)];
        Crs = reader.Crs;
        rows = [.. reader.Read()];
    }

    public string[] Fields { get; }

    public CoordinateSystem? Crs { get; }

    public int Count => rows.Length;

    public Shape[] Geometries => [.. rows.Select(row => Shapes.FromWkb(row.Wkb!))];

    public Point[] Positions =>
        [.. Geometries.Select(shape => shape.Coordinate).Select(at => new Point(Tidy(at.X), Tidy(at.Y), Tidy(at.Z)))];

    /// <summary>NaN where a value is missing.</summary>
    public double[] this[string name] =>
        [.. rows.Select(row => Feature.Of([], row.Values).Number(Array.IndexOf(Fields, name)))];

    /// <summary>Writes shapes with the field treeID.</summary>
    public static void Write(string path, (string Wkt, long Id)[] features)
    {
        using var writer = new VectorWriter(
            path, "layer", GeometryKind.Any, [new Field("treeID", FieldType.Integer)], CoordinateSystem.FromEpsg(2949));
        foreach ((string wkt, long id) in features)
        {
            writer.Add(new WKTReader().Read(wkt).AsBinary(), [id]);
        }

        writer.Complete();
    }

    public string?[] Texts(string name) => [.. rows.Select(row => row.Values[Array.IndexOf(Fields, name)] as string)];

    public void MustEqual(LayerFile expected)
    {
        Assert.NotEmpty(rows);
        Assert.Equal(expected.schema, schema);
        Assert.Equal(expected.Crs?.Wkt, Crs?.Wkt);
        Assert.Equal(expected.rows.Select(row => row.Values), rows.Select(row => row.Values));
        Assert.Equal(expected.rows.Select(row => row.Wkb), rows.Select(row => row.Wkb));
    }

    private static double Tidy(double coordinate) => Math.Round(coordinate, 7);
}
