namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>What the header row of a trajectory says: the separator, and which cell holds what.</summary>
internal sealed class TrajectoryColumns
{
    private readonly char separator;
    private readonly List<Range> cells = [];
    private readonly int[] places;
    private readonly int cellCount;

    private TrajectoryColumns(string header, char separator)
    {
        this.separator = separator;
        Split(header);
        string[] titles = [.. cells.Select(cell => Unquote(header.AsSpan(cell)).ToString().ToLowerInvariant())];
        places = [.. Names.Select(name => Array.IndexOf(titles, name))];
        cellCount = titles.Length;
        Repeated = Names.FirstOrDefault(name => titles.Count(title => title == name) > 1);
    }

    /// <summary>In the order of the fields of a <see cref="Pose"/>.</summary>
    public static IReadOnlyList<string> Names { get; } = ["sod", "lon", "lat", "alt", "roll", "pitch", "heading"];

    public IReadOnlyList<string> Missing => [.. Names.Where((_, index) => places[index] < 0)];

    public string? Repeated { get; }

    /// <summary>With the separator that finds most of the names.</summary>
    public static TrajectoryColumns Of(string header) => ",;\t|"
        .Select(separator => new TrajectoryColumns(header.TrimStart('#', '\uFEFF'), separator))
        .MinBy(columns => columns.Missing.Count)!;

    public bool IsBlank(ReadOnlySpan<char> line) => line.Trim([separator, ' ', '"', '\u001A']).IsEmpty;

    /// <summary>Null unless the row has a believable number in each column.</summary>
    public Pose? Parse(ReadOnlySpan<char> line)
    {
        Split(line);

        // More cells than titles are decimal commas in a comma-separated file, and would all be misread.
        if (cells.Count > cellCount && !IsBlank(line[cells[cellCount].Start..]))
        {
            return null;
        }

        Span<double> values = stackalloc double[places.Length];
        for (int index = 0; index < places.Length; index++)
        {
            int place = places[index];
            values[index] = place < cells.Count ? DecimalText.Parse(Unquote(line[cells[place]])) : double.NaN;
        }

        var pose = new Pose(values[0], values[1], values[2], values[3], values[4], values[5], values[6]);
        return IsBelievable(pose) ? pose : null;
    }

    private static bool IsBelievable(Pose pose) => pose is
    {
        Time: > -1e10 and < 1e10,
        X: >= -180 and <= 360,
        Y: >= -90 and <= 90,
        Z: > -1e5 and < 1e5,
        Roll: >= -360 and <= 360,
        Pitch: >= -360 and <= 360,
        Heading: > -1e6 and < 1e6,
    };

    private static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell) => cell.Trim().Trim('"').Trim();

    private void Split(ReadOnlySpan<char> line)
    {
        cells.Clear();
        int start = 0;
        bool isQuoted = false;
        for (int index = 0; index < line.Length; index++)
        {
            isQuoted ^= line[index] == '"';
            if (line[index] == separator && !isQuoted)
            {
                cells.Add(start..index);
                start = index + 1;
            }
        }

        cells.Add(start..line.Length);
    }
}
