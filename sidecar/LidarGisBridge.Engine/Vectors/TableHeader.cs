using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>The row of a table that names its columns.</summary>
/// <param name="Names">They are distinct, and none is empty.</param>
/// <param name="Place">The column of WKT, or those of X and Y. It is empty in a table without places.</param>
internal sealed record TableHeader(long Line, string[] Names, int[] Place, bool IsInDegrees)
{
    /// <summary>The names that the columns of a place can have. Those that start with "lon" hold degrees.</summary>
    private static readonly string[][] PlaceNames =
    [
        ["wkt"], ["x", "y"], ["easting", "northing"], ["lon", "lat"], ["long", "lat"], ["longitude", "latitude"],
        ["point_x", "point_y"], ["xcoord", "ycoord"],
    ];

    /// <summary>The columns whose cell in the header is empty.</summary>
    public int[] Unnamed { get; private init; } = [];

    public static bool NamesPlace(TextRow row) => PlaceNamesIn(row.AsNames()).Length > 0;

    /// <summary>
    /// Finds the first row that names a place, or else the first with the most words. Titles have fewer. Returns null
    /// if there are no rows.
    /// </summary>
    public static TableHeader? Find(IEnumerable<TextRow> rows)
    {
        TextRow[] head = [.. rows.Take(DelimitedText.HeadRowCount)];
        TextRow? header = head.FirstOrDefault(NamesPlace)
            ?? head.MaxBy(row => row.Cells.Count(cell => cell.Length > 0 && !DecimalText.IsNumber(cell)));
        if (header is null)
        {
            return null;
        }

        string[] names = header.AsNames();
        string[] place = PlaceNamesIn(names);
        return new TableHeader(
            header.Line,
            Distinguish(header.Cells),
            [.. place.Select(name => Array.IndexOf(names, name))],
            place is [['l', 'o', 'n', ..], _])
        {
            Unnamed = [.. Enumerable.Range(0, names.Length).Where(column => header[column].Length == 0)],
        };
    }

    private static string[] PlaceNamesIn(string[] names) =>
        PlaceNames.FirstOrDefault(place => place.All(names.Contains)) ?? [];

    private static string[] Distinguish(string[] names)
    {
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase) { "" };
        string Unused(string name) => taken.Add(name) ? name : Unused($"{name}_");
        return [.. names.Select((name, index) => taken.Add(name) ? name : Unused($"field_{index + 1}"))];
    }
}
