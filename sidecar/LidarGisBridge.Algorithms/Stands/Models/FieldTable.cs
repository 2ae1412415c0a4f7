using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>A table of plots or trees, whose columns are asked for by the names that a user typed.</summary>
internal sealed class FieldTable(
    string source, IReadOnlyList<Field> fields, IReadOnlyList<(Shape Shape, object?[] Values)> rows)
{
    private readonly FeatureSchema schema = new(GeometryKind.Any, fields);

    public FieldTable(LayerFile layer)
        : this(layer.Source, layer.Fields, [.. layer.Read()])
    {
    }

    public string Source => source;

    public IReadOnlyList<Field> Fields => fields;

    public IReadOnlyList<(Shape Shape, object?[] Values)> Rows => rows;

    /// <summary>Some formats hold all numbers as text. It is NaN for an empty cell, and null for a word.</summary>
    public static double? NumberIn(object? value) => value switch
    {
        long integer => integer,
        double real when double.IsFinite(real) => real,
        string text when text.Trim() is not ("" or "NA") =>
            NumberRange.Any.TryParse(text, out double number) ? number : null,
        _ => double.NaN,
    };

    public int IndexOf(string name) => schema.IndexOf(name);

    public int ColumnOf(Parameter parameter, string name) => IndexOf(name) is >= 0 and var column
        ? column
        : throw parameter.Error($"{source} has no field {name} for {parameter.Name}; " + Spelling.Suggest(
            name, fields.Select(each => each.Name), $"it has {Spelling.List([.. fields.Select(each => each.Name)])}"));

    /// <summary>
    /// Returns the columns of names that are separated by commas, where first:last is a run of columns.
    /// </summary>
    public int[] ColumnsOf(Parameter parameter, string names) => [.. names
        .Split([',', ';'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        .SelectMany(name => IndexOf(name) < 0 && name.Split(':', StringSplitOptions.TrimEntries) is [var from, var to]
            ? NumericRun(ColumnOf(parameter, from), ColumnOf(parameter, to))
            : [ColumnOf(parameter, name)])
        .Distinct()];

    public bool IsNumeric(int column) => rows.All(row => NumberIn(row.Values[column]) is not null);

    /// <summary>Returns NaN for empty cells, and refuses words.</summary>
    public double[] NumbersOf(int column) => [.. rows.Select((row, index) =>
        NumberIn(row.Values[column]) ?? throw new JobException(
            $"{fields[column].Name} of {source} holds text, such as '{row.Values[column]}' in row {index + 1}; choose "
            + "a field of numbers, or empty such cells."))];

    /// <summary>Returns the mean area of its polygons and discs in square metres, if it has any.</summary>
    /// <param name="radius">Of the discs around its points, in metres.</param>
    public double? PlotArea(double? radius, double unitLength) => rows
        .Select(row => row.Shape.Area > 0 ? row.Shape.Area * unitLength * unitLength : Math.PI * radius * radius)
        .Average();

    private IEnumerable<int> NumericRun(int first, int last) =>
        Enumerable.Range(Math.Min(first, last), Math.Abs(last - first) + 1).Where(IsNumeric);
}
