using System.Globalization;
using System.Text;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>Opens a CSV file, or a sheet of a workbook, as a <see cref="Vectors.Table"/>.</summary>
/// <param name="EncodingWarning">It is set when the code page had to be guessed.</param>
internal sealed record TableFile(Table Table, string? EncodingWarning = null)
{
    public static bool IsCsv(string path) => path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase);

    /// <summary>Returns null for a file of any other kind.</summary>
    /// <param name="source">A path, which may be followed by the name of a sheet.</param>
    public static TableFile? TryOpen(string source)
    {
        (string path, string? sheet) = VectorReader.Split(source);
        return Workbook.IsOne(path) ? new TableFile(ReadSheet(path, sheet))
            : Path.GetExtension(path).ToLowerInvariant() is ".csv" or ".tsv" or ".txt"
                ? ReadText(new FileByteSource(path))
            : null;
    }

    public static TableFile ReadText(IByteSource source)
    {
        (string content, Encoding? guessed) = TextFiles.ReadOrGuess(source);
        var text = new DelimitedText(
            new MemoryByteSource(source.Name, Encoding.UTF8.GetBytes(content)), TableHeader.NamesPlace, hasProse: true);
        string? warning = guessed is null
            ? null
            : $"{source.Name} is not UTF-8 text, so is read as {guessed.WebName}; if its names come out wrong, save it "
                + "as CSV UTF-8.";
        return new TableFile(new Table(source.Name, text.Rows(), mayHaveDecimalCommas: text.Separator != ','), warning);
    }

    /// <summary>
    /// Unless a sheet is named, it takes the only one with places, or else the only one with a table.
    /// </summary>
    private static Table ReadSheet(string path, string? wanted)
    {
        (string Name, TextRow[] Rows)[] sheets =
            [.. Workbook.Read(path).Select(sheet => (sheet.Name, RowsOf(sheet.Rows)))];
        var suitable = wanted is not null
            ? sheets.Where(sheet => sheet.Name == wanted)
            : sheets.GroupBy(sheet => RankOf(sheet.Rows)).MaxBy(group => group.Key);
        return suitable?.ToArray() switch
        {
            null => throw new JobException($"{path} is empty; save or export it again."),
            [var only] => new Table(path, only.Rows, mayHaveDecimalCommas: false),
            _ => throw new JobException(
                $"{path} has the sheets {string.Join(", ", sheets.Select(sheet => sheet.Name))}; choose one by adding "
                + $"{VectorReader.LayerSeparator}NAME to the path."),
        };
    }

    private static int RankOf(TextRow[] rows) => TableHeader.Find(rows) switch
    {
        null => 0,
        { Place.Length: > 0 } => 3,
        { Names.Length: > 1 } when rows.Any(row => row.Cells.Any(DecimalText.IsNumber)) => 2,
        _ => 1,
    };

    private static TextRow[] RowsOf(List<string[]> rows) => [.. rows
        .Select((cells, index) => new TextRow(index + 1, [.. cells.Select(AsShown)]))
        .Where(row => !row.IsBlank)];

    /// <summary>Excel stores 1.1 as 1.1000000000000001.</summary>
    private static string AsShown(string cell) =>
        cell.Length > 16 && cell.Contains('.', StringComparison.Ordinal) && DecimalText.IsNumber(cell)
            ? DecimalText.Parse(cell).ToString(CultureInfo.InvariantCulture)
            : TextRow.Trim(cell);
}
