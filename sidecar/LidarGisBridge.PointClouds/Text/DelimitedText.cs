using System.Text;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Text;

/// <summary>
/// The one reader of CSV and its like. The separator is chosen by what the first rows then say, since counting
/// characters would take decimal commas, or the commas of a title, for separators.
/// </summary>
internal sealed class DelimitedText
{
    /// <summary>A title or comments may stand above the header, which must be among this many rows.</summary>
    public const int HeadRowCount = 100;

    private const int HeadLength = 64 << 10;

    private readonly IByteSource source;
    private readonly bool hasProse;

    /// <param name="isHeader">Whether a row has the names that the caller looks for.</param>
    /// <param name="hasProse">Whether cells may hold spaces and line breaks. If not, spaces may separate them.</param>
    public DelimitedText(IByteSource source, Func<TextRow, bool> isHeader, bool hasProse)
    {
        (this.source, this.hasProse) = (source, hasProse);
        Encoding = TextFiles.UnicodeFormOf(source);
        byte[] head = source.Read(0, (int)Math.Min(source.Length, HeadLength));
        (Separator, Head) = (hasProse ? "\t;|," : "\t;|, ")
            .Select(separator => (separator, Rows: HeadOf(head, separator)))
            .MaxBy(choice => (
                Array.Exists(choice.Rows, row => isHeader(row)),
                choice.Rows.Sum(row => row.Cells.Count(DecimalText.IsNumber)),
                choice.Rows.FirstOrDefault()?.Cells.Length ?? 0));
    }

    public Encoding Encoding { get; }

    public char Separator { get; }

    /// <summary>The first rows that are not blank. The last may be cut short.</summary>
    public IReadOnlyList<TextRow> Head { get; }

    public RowReader Open() => Open(ByteSourceStream.Buffered(source), Separator);

    /// <param name="lines">Whole lines from any part of the file.</param>
    public RowReader Open(byte[] lines) => Open(new MemoryStream(lines), Separator);

    /// <summary>Returns the rows that are not blank.</summary>
    public IEnumerable<TextRow> Rows() => RowsOf(Open);

    private static IEnumerable<TextRow> RowsOf(Func<RowReader> open)
    {
        using RowReader reader = open();
        while (reader.Read())
        {
            if (reader.ToRow() is { IsBlank: false } row)
            {
                yield return row;
            }
        }
    }

    private TextRow[] HeadOf(byte[] head, char separator) =>
        [.. RowsOf(() => Open(new MemoryStream(head), separator)).Take(HeadRowCount)];

    private RowReader Open(Stream stream, char separator) => new(source.Name, stream, Encoding, separator, hasProse);
}
