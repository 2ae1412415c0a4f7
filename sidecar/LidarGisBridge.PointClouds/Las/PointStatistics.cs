using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>The counts and bounds of a header, taken from the stored integers.</summary>
internal sealed class PointStatistics
{
    private readonly long[] countsByReturn = new long[16];
    private ColumnRange x = ColumnRange.Empty;
    private ColumnRange y = ColumnRange.Empty;
    private ColumnRange z = ColumnRange.Empty;

    public long Count => countsByReturn.Sum();

    public static PointStatistics Of(PointColumns points)
    {
        var statistics = new PointStatistics
        {
            x = ColumnRange.Of(points.X),
            y = ColumnRange.Of(points.Y),
            z = ColumnRange.Of(points.Z),
        };
        foreach (byte returns in points.Returns)
        {
            statistics.countsByReturn[returns & 15]++;
        }

        return statistics;
    }

    public long CountOfReturn(int number) => countsByReturn[number];

    public void Add(PointStatistics other)
    {
        x = x.Union(other.x);
        y = y.Union(other.y);
        z = z.Union(other.z);
        for (int number = 0; number < countsByReturn.Length; number++)
        {
            countsByReturn[number] += other.countsByReturn[number];
        }
    }

    public Bounds BoundsOn(LasHeader header) => x.IsEmpty ? default : Lattice.Of(header).BoundsOf(x, y, z);
}
