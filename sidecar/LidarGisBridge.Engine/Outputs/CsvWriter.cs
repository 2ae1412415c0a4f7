using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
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
    private const int FeaturesInBatch = 512;
    private const int UsualCellBytes = 8;

    public static void Write(Stream file, FeatureSchema schema, IEnumerable<Feature> features, RunContext run)
    {
        bool hasShapes = schema.Geometry is not (GeometryKind.None or GeometryKind.Point or GeometryKind.PointZ);
        string[] geometryColumns = hasShapes && schema.IndexOf("WKT") < 0 ? ["WKT"] : [.. CoordinateColumnsOf(schema)];
        WriteHeader(file, geometryColumns.Concat(schema.Fields.Select(field => field.Name)));
        WriteAll(file, features.Chunk(FeaturesInBatch), batch => Format(batch, schema, geometryColumns), run);
    }

    /// <summary>Writes what the features of the points would give, without making them.</summary>
    public static void Write(Stream file, PointLayer[] parts, RunContext run)
    {
        WriteHeader(file, parts[0].Columns.Select(column => column.Name));
        foreach (IEnumerable<PointLayer.Slice> batch in parts.SelectMany(part => part.Batches()))
        {
            WriteAll(file, batch, Format, run);
        }
    }

    /// <summary>Returns the columns for the place of a point that the layer does not have as fields.</summary>
    public static IEnumerable<string> CoordinateColumnsOf(FeatureSchema schema) => ((string[])["X", "Y", "Z"])
        .Take(schema.Geometry switch { GeometryKind.Point => 2, GeometryKind.PointZ => 3, _ => 0 })
        .Where(column => schema.IndexOf(column) < 0);

    private static void WriteHeader(Stream file, IEnumerable<string> names)
    {
        using var header = new CsvRows(expectedBytes: 1024);
        names.ToList().ForEach(header.Add);
        header.EndRow();
        file.Write(header.Utf8);
    }

    private static void WriteAll<T>(Stream file, IEnumerable<T> batches, Func<T, CsvRows> format, RunContext run)
    {
        foreach (CsvRows rows in run.Workers.SelectAhead(batches, format, 2 * run.Threads))
        {
            using (rows)
            {
                file.Write(rows.Utf8);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static CsvRows Format(PointLayer.Slice slice)
    {
        bool[] isWhole = [.. slice.Columns.Select(column => column.Type == FieldType.Integer)];
        using PooledArray<double> table = slice.Read();
        ReadOnlySpan<double> values = table.Span;
        var rows = new CsvRows(values.Length * UsualCellBytes);
        for (int row = 0; row < slice.Count; row++)
        {
            for (int column = 0; column < isWhole.Length; column++)
            {
                double value = values[column * slice.Count + row];
                if (isWhole[column] && double.IsFinite(value))
                {
                    rows.AddInteger((long)Math.Round(value));
                }
                else
                {
                    rows.AddReal(value);
                }
            }

            rows.EndRow();
        }

        return rows;
    }

    private static CsvRows Format(Feature[] features, FeatureSchema schema, string[] geometryColumns)
    {
        var rows = new CsvRows(features.Length * (geometryColumns.Length + schema.Fields.Count + 1) * UsualCellBytes);
        foreach (Feature feature in features)
        {
            AddGeometry(rows, feature.Wkb, geometryColumns);
            for (int field = 0; field < feature.Values.Length; field++)
            {
                object? value = feature.Values[field];
                rows.Add(schema.Fields[field].SpellingOf(value) ?? value);
            }

            rows.EndRow();
        }

        return rows;
    }

    private static void AddGeometry(CsvRows rows, byte[] wkb, string[] columns)
    {
        if (columns is ["WKT"])
        {
            rows.Add(wkb.Length == 0 ? null : Shapes.FromWkb(wkb).AsText());
            return;
        }

        ReadOnlySpan<double> coordinates = columns.Length == 0 ? [] : Shapes.CoordinatesOf(wkb);
        foreach (string column in columns)
        {
            int axis = column[0] - 'X';
            rows.AddReal(axis < coordinates.Length ? coordinates[axis] : double.NaN);
        }
    }
}
