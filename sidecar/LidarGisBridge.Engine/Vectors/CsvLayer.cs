using System.Globalization;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Sources;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using MalformedLineException = Microsoft.VisualBasic.FileIO.MalformedLineException;
using Shape = NetTopologySuite.Geometries.Geometry;
using TextFieldParser = Microsoft.VisualBasic.FileIO.TextFieldParser;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>
/// A table of places as people and spreadsheets save it: with any of the usual separators, decimal commas, a title
/// above the header and empty rows. GDAL's driver would read some of those as a layer without geometries.
/// </summary>
internal sealed class CsvLayer
{
    private const int MostRowsAboveHeader = 100;
    private const char DosEndOfFile = '\u001A';

    private static readonly string[] Separators = [",", ";", "\t", "|"];

    /// <summary>The names that the columns of a place can have. The last pairs are degrees.</summary>
    private static readonly string[][] PlaceColumns =
    [
        ["wkt"], ["x", "y"], ["easting", "northing"], ["lon", "lat"], ["long", "lat"], ["longitude", "latitude"],
    ];

    private readonly string path;
    private readonly string text;
    private readonly bool isEncodingGuessed;
    private readonly Header header;

    public CsvLayer(string path)
    {
        this.path = path;
        (text, isEncodingGuessed) = TextFiles.ReadOrGuess(new FileByteSource(path));
        text = text.TrimEnd(DosEndOfFile);
        header = Separators.Select(FindHeader).OfType<Header>().MinBy(found => found.Row) ?? throw new JobException(
            $"{path} has no columns X and Y, lon and lat, or WKT; name the columns of its coordinates so.");
        FieldType[] types = [.. header.Names.Select(_ => FieldType.Integer)];
        foreach ((_, string[] cells) in Rows())
        {
            types = [.. types.Zip(cells, (type, cell) => (FieldType)Math.Max((int)type, (int)TypeOf(cell)))];
        }

        Fields = [.. header.Names.Zip(types, (name, type) => new Field(name, type))];
    }

    public IReadOnlyList<Field> Fields { get; }

    /// <summary>Degrees are taken for WGS 84, and anything else for the system of the data.</summary>
    public CoordinateSystem? Crs => header.IsInDegrees ? CoordinateSystem.FromEpsg(4326) : null;

    public string? Warning => isEncodingGuessed
        ? $"{path} is not UTF-8 text, so is read as Windows-1252; if its names come out wrong, save it as CSV UTF-8."
        : null;

    public static bool IsOne(string source) => source.EndsWith(".csv", StringComparison.OrdinalIgnoreCase);

    public IEnumerable<(Shape Shape, object?[] Values)> Read() =>
        Rows().Select(row => (ShapeOf(row.Line, row.Cells), row.Cells.Zip(Fields, ValueOf).ToArray()));

    private static string[] Distinguish(string[] names) => [.. names.Select((name, index) =>
        name.Length > 0 && !names.Take(index).Contains(name, StringComparer.OrdinalIgnoreCase)
            ? name
            : $"field_{index + 1}")];

    private Header? FindHeader(string separator)
    {
        foreach ((int row, (_, string[]? cells)) in Split(separator).Take(MostRowsAboveHeader).Index())
        {
            int ColumnOf(string name) =>
                Array.FindIndex(cells ?? [], cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase));
            if (PlaceColumns.FirstOrDefault(names => names.All(name => ColumnOf(name) >= 0)) is { } found)
            {
                return new Header(separator, row, Distinguish(cells!), [.. found.Select(ColumnOf)], found[0][0] == 'l');
            }
        }

        return null;
    }

    /// <summary>The rows that are not empty. One whose quotes do not match has no cells.</summary>
    private IEnumerable<(long Line, string[]? Cells)> Split(string separator)
    {
        using var parser = new TextFieldParser(new StringReader(text)) { Delimiters = [separator] };
        string[]? Next()
        {
            try
            {
                return parser.ReadFields();
            }
            catch (MalformedLineException)
            {
                return null;
            }
        }

        while (!parser.EndOfData)
        {
            (long line, string[]? cells) = (parser.LineNumber, Next());
            if (cells is null || cells.Any(cell => cell.Length > 0))
            {
                yield return (line, cells);
            }
        }
    }

    private IEnumerable<(long Line, string[] Cells)> Rows() =>
        Split(header.Separator).Skip(header.Row + 1).Select(row =>
        row.Cells is null || row.Cells.Skip(header.Names.Length).Any(cell => cell.Length > 0)
            ? throw Refuse(
                row.Line, "has more values than the header, or a stray quote", "check its separators and decimal marks")
            : (row.Line, header.Names.Select((_, column) => row.Cells.ElementAtOrDefault(column) ?? "").ToArray()));

    /// <summary>A code such as 007 stays text.</summary>
    private FieldType TypeOf(string cell) => cell switch
    {
        "" or "NA" => FieldType.Integer,
        ['0', >= '0' and <= '9', ..] => FieldType.Text,
        _ when long.TryParse(cell, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _) =>
            FieldType.Integer,
        _ => NumberOf(cell) is null ? FieldType.Text : FieldType.Real,
    };

    /// <summary>Between commas, a quoted 1,234 could be either a fraction or a thousand, so it is no number.</summary>
    private double? NumberOf(string cell) =>
        NumberRange.Any.TryParse(header.Separator == "," ? cell : cell.Replace(',', '.'), out double number)
            ? number
            : null;

    private object? ValueOf(string cell, Field field) => (cell, field.Type) switch
    {
        ("", _) or ("NA", not FieldType.Text) => null,
        (_, FieldType.Integer) => long.Parse(cell, CultureInfo.InvariantCulture),
        (_, FieldType.Real) => NumberOf(cell),
        _ => cell,
    };

    private Shape ShapeOf(long line, string[] cells)
    {
        string[] place = [.. header.Place.Select(column => cells[column])];
        double Coordinate(string cell) => NumberOf(cell) ?? throw Refuse(
            line,
            $"has the coordinate '{cell}'",
            "write plain numbers, with a decimal point and without grouped digits");
        try
        {
            return place.All(cell => cell is "" or "NA") ? GeometryCollection.Empty
                : place is [var x, var y] ? new Point(Coordinate(x), Coordinate(y))
                : new WKTReader { IsStrict = false }.Read(place[0]);
        }
        catch (Exception error) when (error is ParseException or ArgumentException)
        {
            throw Refuse(line, "has a geometry that cannot be read", "correct its WKT");
        }
    }

    private JobException Refuse(long line, string fault, string wayOut) =>
        new($"Line {line} of {path} {fault}; {wayOut}.");

    /// <param name="Row">Its place among the rows that are not empty.</param>
    /// <param name="Place">The column of WKT, or those of X and Y.</param>
    private sealed record Header(string Separator, int Row, string[] Names, int[] Place, bool IsInDegrees);
}
