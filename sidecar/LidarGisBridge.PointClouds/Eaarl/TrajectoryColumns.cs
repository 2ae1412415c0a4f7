using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>What the header row of a trajectory says: which cell holds what.</summary>
internal sealed class TrajectoryColumns
{
    private readonly int[] places;
    private readonly int cellCount;

    public TrajectoryColumns(TextRow header)
    {
        string[] titles = header.AsNames();
        places = [.. Names.Select(name => Array.IndexOf(titles, name))];
        (Line, cellCount) = (header.Line, titles.Length);
        Repeated = Names.FirstOrDefault(name => titles.Count(title => title == name) > 1);
    }

    /// <summary>In the order of the fields of a <see cref="Pose"/>.</summary>
    public static IReadOnlyList<string> Names { get; } = ["sod", "lon", "lat", "alt", "roll", "pitch", "heading"];

    public long Line { get; }

    public IReadOnlyList<string> Missing => [.. Names.Where((_, index) => places[index] < 0)];

    public string? Repeated { get; }

    /// <summary>Null unless the row has a believable number in each column.</summary>
    public Pose? Parse(RowReader row)
    {
        // More cells than titles are decimal commas in a comma-separated file, and would all be misread.
        if (!row.IsBlankFrom(cellCount))
        {
            return null;
        }

        double Value(int index) => row.Number(places[index]);
        var pose = new Pose(Value(0), Value(1), Value(2), Value(3), Value(4), Value(5), Value(6));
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
}
