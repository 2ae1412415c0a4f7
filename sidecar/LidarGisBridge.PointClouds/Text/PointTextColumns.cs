using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Text;

/// <summary>Where the points of a text file start, and what its columns are called.</summary>
/// <param name="FirstLine">The line after the header and the titles.</param>
/// <param name="Names">The names of standard attributes are lidR's, however the file spells them.</param>
internal sealed record PointTextColumns(long FirstLine, string[] Names, bool HasHeader, bool IsInDegrees)
{
    /// <summary>The first of a row's names that the header has is taken.</summary>
    private static readonly (string Standard, string[] Names)[] OtherNames =
    [
        ("X", ["x", "easting", "east", "lon", "long", "longitude"]),
        ("Y", ["y", "northing", "north", "lat", "latitude"]),
        ("Z", ["z", "elevation", "elev", "altitude", "alt", "height", "h"]),
        ("gpstime", ["gpstime", "time"]),
        ("Classification", ["classification", "class"]),
        ("R", ["r", "red"]),
        ("G", ["g", "green"]),
        ("B", ["b", "blue"]),
        ("NIR", ["nir", "infrared"]),
        ("ScanAngle", ["scanangle", "scananglerank"]),
    ];

    /// <summary>The columns of X, Y and Z.</summary>
    public int[] Axes { get; } = [.. "XYZ".Select(axis => Array.IndexOf(Names, $"{axis}"))];

    public static bool IsHeader(TextRow row) => OtherNames[..2].All(axis => axis.Names.Intersect(KeysOf(row)).Any());

    public static PointTextColumns Of(string file, DelimitedText text)
    {
        if (text.Head.FirstOrDefault(IsHeader) is { } header)
        {
            string[] keys = KeysOf(header);
            string[] names = Standardize(header, keys);
            return names.Contains("Z")
                ? new(header.Line + 1, names, true, keys[Array.IndexOf(names, "X")].StartsWith('l'))
                : throw new PointCloudException($"{file} has no column Z; name the column of its heights so.");
        }

        // A title may hold numbers too, but seldom as many cells as the row after it.
        TextRow first = text.Head.Where((row, index) => row.Cells.Length >= 3
                && row.Cells.Take(3).Count(DecimalText.IsNumber) >= 2
                && (row.Cells.Take(3).All(DecimalText.IsNumber)
                    || row.Cells.Length == text.Head.ElementAtOrDefault(index + 1)?.Cells.Length))
            .FirstOrDefault()
            ?? throw new PointCloudException(
                $"{file} holds no rows of X, Y and Z; write them as plain numbers, without grouped digits.");
        IEnumerable<string> others = Enumerable.Range(4, first.Cells.Length - 3).Select(number => $"column_{number}");
        return new(first.Line, ["X", "Y", "Z", .. others], false, false);
    }

    private static string[] KeysOf(TextRow row) =>
        [.. row.AsNames().Select(name => string.Concat(name.Where(char.IsLetterOrDigit)))];

    private static string[] Standardize(TextRow header, string[] keys)
    {
        string?[] names = new string?[keys.Length];
        IEnumerable<(string, string[])> plain = StandardAttribute.All
            .Select(attribute => attribute.Name)
            .Except(["ScanAngleRank", .. OtherNames.Select(other => other.Standard)])
            .Select(name => (name, KeysOf(new TextRow(0, [name]))));
        foreach ((string standard, string[] spellings) in OtherNames.Concat(plain))
        {
            if (spellings.FirstOrDefault(keys.Contains) is { } key)
            {
                names[Array.IndexOf(keys, key)] = standard;
            }
        }

        HashSet<string> taken = [.. StandardAttribute.All.Select(attribute => attribute.Name), ""];
        return [.. names.Select((name, at) => name ?? (AsAttributeName(header[at]) is var own && taken.Add(own)
            ? own
            : $"column_{at + 1}"))];
    }

    /// <summary>Expressions can then refer to the attribute, and LAS can store its name.</summary>
    private static string AsAttributeName(string title) => string.Concat(title
        .Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_')
        .Take(Las.ExtraAttribute.LongestName)).Trim('_');
}
