using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// Features as the rows of a workbook or a .dbf. Points get X, Y and Z columns; other shapes are left out.
/// </summary>
internal sealed record Sheet(FeatureSchema Schema, IEnumerable<Feature> Rows)
{
    /// <summary>Excel and Calc have 2^20 rows, and the first is the header.</summary>
    private const int MostRows = (1 << 20) - 1;

    /// <summary>A spreadsheet keeps fifteen digits of a number.</summary>
    private const long LargestNumber = 999_999_999_999_999;

    public static Sheet Of(FeatureSchema schema, IEnumerable<Feature> features)
    {
        string[] axes = [.. CsvWriter.CoordinateColumnsOf(schema)];
        object? Coordinate(Feature feature, string axis) =>
            Shapes.CoordinatesOf(feature.Wkb) is var place && axis[0] - 'X' < place.Length
                ? place[axis[0] - 'X']
                : null;
        return new Sheet(
            new FeatureSchema(
                GeometryKind.None, [.. axes.Select(axis => new Field(axis, FieldType.Real)), .. schema.Fields]),
            features.Select(row => Feature.Of([], [.. axes.Select(axis => Coordinate(row, axis)), .. row.Values])));
    }

    /// <summary>
    /// A column with longer numbers than a spreadsheet keeps becomes text, and no text becomes a formula.
    /// </summary>
    public Sheet ForWorkbook(string name)
    {
        Feature[] rows = [.. Rows.Take(MostRows + 1)];
        if (rows.Length > MostRows)
        {
            throw new JobException($"{name} would have more rows than a workbook holds; choose a .csv or .gpkg.");
        }

        bool IsTooLong(int column) =>
            Array.Exists(rows, row => row.Values[column] is long and (> LargestNumber or < -LargestNumber));
        Field[] fields = [.. Schema.Fields.Select(
            (column, index) => IsTooLong(index) ? column with { Type = FieldType.Text } : column)];
        return new Sheet(
            new FeatureSchema(GeometryKind.None, fields),
            rows.Select(row => Feature.Of([], [.. row.Values.Select(WithoutFormula)])));
    }

    /// <summary>GDAL writes text with this start as a formula into an .ods.</summary>
    private static object? WithoutFormula(object? value) =>
        value is string text && text.StartsWith("of:=", StringComparison.Ordinal) ? $"'{text}" : value;
}
