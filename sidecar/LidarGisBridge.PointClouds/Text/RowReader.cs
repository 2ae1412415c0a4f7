using System.Text;
using CsvHelper;

namespace LidarGisBridge.PointClouds.Text;

/// <summary>Goes through the rows of delimited text, and gives their numbers without making strings.</summary>
internal sealed class RowReader : IDisposable
{
    private const int LongestRow = 64 << 20;

    private readonly string name;
    private readonly CsvReader reader;

    /// <summary>The fields that are cells. Several spaces in a row separate only once.</summary>
    private readonly List<int> cells = [];

    private long brokenLine;

    /// <param name="hasProse">Whether a quoted cell may run over several lines.</param>
    public RowReader(string name, Stream stream, Encoding encoding, char separator, bool hasProse)
    {
        this.name = name;
        reader = CsvReader.Create(stream, new CsvReaderOptions
        {
            Encoding = encoding,
            Separator = separator,
            HasHeader = false,
            TrimWhitespace = true,
            TrackLineNumbers = true,
            AllowLineBreaksInQuotes = hasProse,
            MaxRecordSize = LongestRow,

            // A quote within a cell, as in 12" tape, harms nothing.
            OnMalformedRecord = row =>
                brokenLine = row.Reason == CsvMalformedReason.StrayQuote ? brokenLine : row.LineNumber,
        });
    }

    public long Line => reader.LineNumber;

    public int CellCount => cells.Count;

    public bool Read()
    {
        try
        {
            cells.Clear();
            bool hasRow = reader.Read();
            for (int field = 0; hasRow && field < reader.Current.FieldCount; field++)
            {
                if (reader.Separator != ' ' || !reader.Current.GetSpan(field).IsEmpty)
                {
                    cells.Add(field);
                }
            }

            return hasRow;
        }
        catch (CsvFormatException error)
        {
            throw new PointCloudException($"{name} has a row too long for any table; check the path.", error);
        }
    }

    /// <summary>Returns a cell as UTF-8. It is valid until the next row is read.</summary>
    public ReadOnlySpan<byte> Cell(int column) => column < cells.Count ? reader.Current.GetSpan(cells[column]) : [];

    /// <summary>Returns NaN unless the cell is a number.</summary>
    public double Number(int column) => DecimalText.Parse(Cell(column));

    public bool IsBlankFrom(int column)
    {
        while (column < cells.Count && TextOf(cells[column]).Length == 0)
        {
            column++;
        }

        return column >= cells.Count;
    }

    public TextRow ToRow() => new(Line, [.. cells.Select(TextOf)], brokenLine == Line);

    public void Dispose() => reader.Dispose();

    private string TextOf(int field) => TextRow.Trim(reader.Current.GetString(field));
}
