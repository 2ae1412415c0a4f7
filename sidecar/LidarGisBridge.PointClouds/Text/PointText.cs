using System.Text;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Text;

/// <summary>Whole lines of a text file.</summary>
/// <param name="LinesBefore">How many lines the file has before them.</param>
internal readonly record struct LineRange(long Offset, int ByteCount, long LinesBefore);

/// <summary>The numbers of a text file of points, which can be read in parts and in any order.</summary>
internal sealed class PointText
{
    /// <summary>This holds some tens of thousands of points, like a chunk of LAZ.</summary>
    private const int RangeLength = 1 << 20;

    private readonly IByteSource source;
    private readonly DelimitedText text;

    public PointText(IByteSource source)
    {
        this.source = source;
        text = new DelimitedText(source, PointTextColumns.IsHeader, hasProse: false);
        Columns = PointTextColumns.Of(source.Name, text);
    }

    public PointTextColumns Columns { get; }

    /// <summary>Cuts the file at line ends.</summary>
    public IEnumerable<(LineRange Range, byte[] Bytes)> Ranges()
    {
        (byte[] lineFeed, byte[] carriageReturn) = (text.Encoding.GetBytes("\n"), text.Encoding.GetBytes("\r"));
        for (long offset = 0, lines = 0; offset < source.Length;)
        {
            byte[] bytes = source.Read(offset, (int)Math.Min(source.Length - offset, RangeLength));
            byte[] lineEnd = bytes.AsSpan().IndexOf(lineFeed) >= 0 ? lineFeed : carriageReturn;
            int last = bytes.AsSpan().LastIndexOf(lineEnd);
            bytes = offset + bytes.Length == source.Length ? bytes
                : last >= 0 ? bytes[..(last + lineEnd.Length)]
                : throw new PointCloudException($"{source.Name} has a line too long for any point; check the path.");
            yield return (new LineRange(offset, bytes.Length, lines), bytes);
            (offset, lines) = (offset + bytes.Length, lines + bytes.AsSpan().Count(lineEnd));
        }
    }

    /// <summary>Returns the values of each column, with NaN for a cell that is no number.</summary>
    public List<double>[] Parse(LineRange range, byte[] bytes)
    {
        List<double>[] values = [.. Columns.Names.Select(_ => new List<double>())];
        double[] row = new double[values.Length];
        using RowReader reader = text.Open(bytes);
        while (reader.Read())
        {
            long line = range.LinesBefore + reader.Line;
            if (line >= Columns.FirstLine && TryParse(reader, line, row))
            {
                for (int column = 0; column < row.Length; column++)
                {
                    values[column].Add(row[column]);
                }
            }
        }

        return values;
    }

    /// <summary>Returns false for a comment, and for a row without any number, such as units or a repeated header.
    /// </summary>
    private bool TryParse(RowReader reader, long line, double[] row)
    {
        for (int column = 0; column < row.Length; column++)
        {
            row[column] = reader.Number(column);
        }

        // A row of grouped digits has no number either, but must not vanish.
        bool isWords = !row.AsSpan().ContainsAnyExcept(double.NaN)
            && !reader.Cell(Columns.Axes[0]).ContainsAnyInRange((byte)'0', (byte)'9');
        if (isWords || reader.Cell(0) is [(byte)'#'] or [(byte)'#', (byte)' ', ..] or [(byte)'/', (byte)'/', ..])
        {
            return false;
        }

        // Between spaces an empty cell cannot be seen, and would shift the others.
        if (!reader.IsBlankFrom(row.Length) || (text.Separator == ' ' && reader.CellCount < row.Length))
        {
            throw Refuse(line, $"has {reader.CellCount} values, not {row.Length}", "check its separators");
        }

        foreach (int axis in Columns.Axes)
        {
            if (double.IsNaN(row[axis]))
            {
                string cell = Encoding.UTF8.GetString(reader.Cell(axis));
                throw Refuse(
                    line, $"has '{cell}' for {Columns.Names[axis]}", "write a plain number, or remove the line");
            }
        }

        return true;
    }

    private PointCloudException Refuse(long line, string fault, string wayOut) =>
        new($"Line {line} of {source.Name} {fault}; {wayOut}.");
}
