using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Text;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>
/// A list of plots or trees as people and spreadsheets save it: with a title above the header, decimal commas, empty
/// rows and a row of totals. GDAL's drivers would read most of those as a layer without geometries.
/// </summary>
internal sealed class Table
{
    private readonly string name;
    private readonly TableHeader header;
    private readonly IEnumerable<TextRow> body;
    private readonly SortedSet<long> surplus;
    private readonly string decimalMarks;

    /// <summary>The column of each field. One with neither a name nor a value is no field.</summary>
    private readonly int[] used;

    /// <param name="rows">The rows that are not blank. They are gone through several times.</param>
    /// <param name="mayHaveDecimalCommas">Whether 1,250 is a fraction if no other cell says which it is.</param>
    public Table(string name, IEnumerable<TextRow> rows, bool mayHaveDecimalCommas)
    {
        this.name = name;
        header = TableHeader.Find(rows) ?? throw new JobException($"{name} is empty; save or export it again.");
        body = rows.SkipWhile(row => row.Line <= header.Line);
        surplus = SurplusRows.Find(header, body);
        TableColumn[] columns = [.. header.Names.Select((title, at) => new TableColumn(title, IsCoordinate(at)))];
        foreach (TextRow row in Rows())
        {
            for (int at = 0; at < columns.Length; at++)
            {
                columns[at].Add(row[at]);
            }
        }

        string proven = string.Concat(columns.SelectMany(column => column.ProvenMarks).Distinct());
        decimalMarks = proven.Length > 0 ? proven : mayHaveDecimalCommas ? ".," : ".";
        used = [.. Enumerable.Range(0, columns.Length).Except(header.Unnamed.Where(at => columns[at].IsEmpty))];
        Fields = [.. used.Select(at => columns[at].ToField(decimalMarks))];
    }

    public IReadOnlyList<Field> Fields { get; }

    public bool HasPlaces => header.Place.Length > 0;

    /// <summary>Degrees are taken for WGS 84, and anything else for the system of the data.</summary>
    public CoordinateSystem? Crs => header.IsInDegrees ? CoordinateSystem.FromEpsg(4326) : null;

    public string? Warning => surplus.Count switch
    {
        0 => null,
        1 => $"Line {surplus.Min} of {name} is left out, because it holds units, totals or a note.",
        _ => $"{surplus.Count:N0} lines of {name} are left out, the first at line {surplus.Min}, because they hold "
            + "units, totals or notes.",
    };

    /// <summary>Returns each row. One without a place has an empty shape.</summary>
    public IEnumerable<(Shape Shape, object?[] Values)> Read() => Rows().Select(row =>
        (ShapeOf(row), used.Zip(Fields, (at, field) => TableColumn.ValueOf(row[at], field)).ToArray()));

    private bool IsCoordinate(int column) => header.Place.Contains(column);

    private IEnumerable<TextRow> Rows() => body.Where(row => !surplus.Contains(row.Line)).Select(row =>
        row.HasBrokenQuotes || row.Cells.Skip(header.Names.Length).Any(cell => cell.Length > 0)
            ? throw Refuse(
                row, "has more values than the header, or a stray quote", "check its separators and decimal marks")
            : row);

    private Shape ShapeOf(TextRow row)
    {
        string[] place = [.. header.Place.Select(column => row[column])];
        try
        {
            return place.All(TableColumn.IsMissing) ? GeometryCollection.Empty
                : place is [var x, var y] ? new Point(CoordinateOf(x, row), CoordinateOf(y, row))
                : new WKTReader { IsStrict = false }.Read(place[0]);
        }
        catch (Exception error) when (error is ParseException or ArgumentException or IndexOutOfRangeException)
        {
            // The last is how the reader of WKT reports a letter beyond Latin-1.
            throw Refuse(row, "has a geometry that cannot be read", "correct its WKT");
        }
    }

    private double CoordinateOf(string cell, TextRow row) =>
        TableColumn.NumberOf(cell, decimalMarks) is var number and not double.NaN
            ? number
            : throw Refuse(
                row, $"has the coordinate '{cell}'", "write plain numbers, without grouped digits or words");

    private JobException Refuse(TextRow row, string fault, string wayOut) =>
        new($"Line {row.Line} of {name} {fault}; {wayOut}.");
}
