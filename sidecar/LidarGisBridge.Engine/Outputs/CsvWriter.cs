using System.Globalization;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;
using NetTopologySuite.Geometries;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// Tables as RFC 4180 text, with missing values empty. Points get X, Y and Z columns, other shapes a WKT column. GDAL's
/// driver would let a spreadsheet run text that starts like a formula.
/// </summary>
internal static class CsvWriter
{
    public static void Write(TextWriter text, FeatureSchema schema, IEnumerable<Feature> features)
    {
        string[] geometryColumns = schema.Geometry switch
        {
            GeometryKind.None => [],
            GeometryKind.Point or GeometryKind.PointZ =>
                schema.Geometry == GeometryKind.Point ? ["X", "Y"] : ["X", "Y", "Z"],
            _ => ["WKT"],
        };
        geometryColumns = [.. geometryColumns.Where(column => schema.IndexOf(column) < 0)];
        WriteRow(text, [.. geometryColumns, .. schema.Fields.Select(field => field.Name)]);
        foreach (Feature feature in features)
        {
            NetTopologySuite.Geometries.Geometry? shape = feature.Wkb.Length == 0 ? null : Shapes.FromWkb(feature.Wkb);
            WriteRow(text, [.. geometryColumns.Select(column => Describe(shape, column)), .. feature.Values]);
        }
    }

    private static object? Describe(NetTopologySuite.Geometries.Geometry? shape, string column) =>
        (column, shape) switch
        {
            ("X", Point point) => point.X,
            ("Y", Point point) => point.Y,
            ("Z", Point point) => point.Z,
            _ => shape?.AsText(),
        };

    private static void WriteRow(TextWriter text, object?[] values)
    {
        text.Write(string.Join(',', values.Select(Format)));
        text.Write('\n');
    }

    /// <summary>
    /// Fifteen digits show a stored 481294.68 as that, not as its nearest double. GPS times need all.
    /// </summary>
    private static string Format(object? value) => value switch
    {
        double real when !double.IsFinite(real) => "",
        double real => real.ToString(Math.Abs(real) < 1e7 ? "G15" : "R", CultureInfo.InvariantCulture),
        long integer => integer.ToString(CultureInfo.InvariantCulture),
        string words => Quote(words is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{words}" : words),
        _ => "",
    };

    private static string Quote(string words) => words.AsSpan().ContainsAny(",\";\r\n")
        ? $"\"{words.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
        : words;
}
