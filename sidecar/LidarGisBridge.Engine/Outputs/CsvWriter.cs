using System.Buffers;
using System.Globalization;
using System.Text;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// Tables as RFC 4180 text, with missing values empty. Points get X, Y and Z columns, other shapes a WKT column. GDAL's
/// driver would let a spreadsheet run text that starts like a formula.
/// </summary>
internal static class CsvWriter
{
    private const int RowsInBatch = 512;

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly SearchValues<char> DigitsAndMarks = SearchValues.Create("0123456789., ");

    public static void Write(TextWriter text, FeatureSchema schema, IEnumerable<Feature> features, RunContext run)
    {
        bool hasShapes = schema.Geometry is not (GeometryKind.None or GeometryKind.Point or GeometryKind.PointZ);
        string[] geometryColumns = hasShapes && schema.IndexOf("WKT") < 0 ? ["WKT"] : [.. CoordinateColumnsOf(schema)];
        text.Write(string.Join(',', geometryColumns.Concat(schema.Fields.Select(field => field.Name)).Select(Quote)));
        text.Write('\n');
        foreach (StringBuilder rows in run.Workers.SelectAhead(
            features.Chunk(RowsInBatch), batch => Format(batch, schema, geometryColumns), 2 * run.Threads))
        {
            text.Write(rows);
        }
    }

    /// <summary>Returns the columns for the place of a point that the layer does not have as fields.</summary>
    public static IEnumerable<string> CoordinateColumnsOf(FeatureSchema schema) => ((string[])["X", "Y", "Z"])
        .Take(schema.Geometry switch { GeometryKind.Point => 2, GeometryKind.PointZ => 3, _ => 0 })
        .Where(column => schema.IndexOf(column) < 0);

    private static StringBuilder Format(Feature[] features, FeatureSchema schema, string[] geometryColumns)
    {
        var rows = new StringBuilder();
        foreach (Feature feature in features)
        {
            int start = rows.Length;
            AppendGeometry(rows, feature.Wkb, geometryColumns);
            for (int field = 0; field < feature.Values.Length; field++)
            {
                object? value = feature.Values[field];
                Append(rows, schema.Fields[field].SpellingOf(value) ?? value).Append(',');
            }

            rows.Length = Math.Max(rows.Length - 1, start);
            rows.Append('\n');
        }

        return rows;
    }

    private static void AppendGeometry(StringBuilder row, byte[] wkb, string[] columns)
    {
        if (columns is ["WKT"])
        {
            Append(row, wkb.Length == 0 ? null : Shapes.FromWkb(wkb).AsText()).Append(',');
            return;
        }

        ReadOnlySpan<double> coordinates = columns.Length == 0 ? [] : Shapes.CoordinatesOf(wkb);
        foreach (string column in columns)
        {
            int axis = column[0] - 'X';
            AppendReal(row, axis < coordinates.Length ? coordinates[axis] : double.NaN).Append(',');
        }
    }

    private static StringBuilder Append(StringBuilder row, object? value) => value switch
    {
        double real => AppendReal(row, real),
        long digit and >= 0 and <= 9 => row.Append((char)('0' + digit)),
        long integer => row.Append(Invariant, $"{integer}"),
        string words => row.Append(Quote(words)),
        _ => row,
    };

    /// <summary>
    /// Fifteen digits show a stored 481294.68 as that, not as its nearest double. GPS times need all.
    /// </summary>
    private static StringBuilder AppendReal(StringBuilder row, double real)
    {
        double size = Math.Abs(real);
        double millionths = Math.Round(size * 1e6);
        if (size < 1e7 && Math.Abs(millionths / 1e6 - size) <= 3e-16 * size)
        {
            return AppendMillionths(real < 0 ? row.Append('-') : row, (long)millionths);
        }

        return double.IsFinite(real) ? row.Append(real.ToString(size < 1e7 ? "G15" : "R", Invariant)) : row;
    }

    /// <summary>Most values have few decimals, and as integers they are written several times faster.</summary>
    private static StringBuilder AppendMillionths(StringBuilder row, long millionths)
    {
        (long whole, long fraction) = Math.DivRem(millionths, 1_000_000);
        // A leading 1 keeps the fraction's zeros, which a format would do more slowly.
        Span<char> digits = stackalloc char[7];
        (1_000_000 + fraction).TryFormat(digits, out _, default, Invariant);
        row.Append(whole);
        return fraction == 0 ? row : row.Append('.').Append(digits[1..].TrimEnd('0'));
    }

    private static string Quote(string words)
    {
        // A sign that only digits and their separators follow cannot call anything.
        bool isFormula = words is ['=' or '@' or '\t' or '\r', ..]
            || (words is ['+' or '-', ..] && words.AsSpan(1).ContainsAnyExcept(DigitsAndMarks));
        words = isFormula ? $"'{words}" : words;
        return words.AsSpan().ContainsAny(",\";\r\n")
            ? $"\"{words.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : words;
    }
}
