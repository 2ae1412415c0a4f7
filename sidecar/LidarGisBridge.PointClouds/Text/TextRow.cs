namespace LidarGisBridge.PointClouds.Text;

/// <summary>A row of a text file or of a sheet.</summary>
/// <param name="Line">The line on which the row starts, from 1.</param>
/// <param name="HasBrokenQuotes">Whether a quote is not closed properly, so that the cells cannot be trusted.</param>
internal sealed record TextRow(long Line, string[] Cells, bool HasBrokenQuotes = false)
{
    public bool IsBlank => Array.TrueForAll(Cells, cell => cell.Length == 0);

    /// <summary>A row that is shorter than the header has empty cells at its end.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    /// <summary>Removes spaces, the padding of fixed-width exports and the end-of-file mark of DOS.</summary>
    public static string Trim(string cell) => cell.Trim('\0', '\u001A').Trim();

    /// <summary>Returns the cells in lower case, without the marks that make a header a comment, and without units.
    /// </summary>
    public string[] AsNames() =>
        [.. Cells.Select(cell => cell.TrimStart('#', '/', '\uFEFF').Split('(', '[')[0].Trim().ToLowerInvariant())];
}
