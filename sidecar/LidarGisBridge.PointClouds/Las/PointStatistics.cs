using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>The counts and bounds of a header, taken from the stored integers.</summary>
internal sealed class PointStatistics
{
    private readonly long[] countsByReturn = new long[16];
    private ColumnRange x = ColumnRange.Empty;
    private ColumnRange y = ColumnRange.Empty;
    private ColumnRange z = ColumnRange.Empty;

    public long Count => countsByReturn.Sum();

    public static PointStatistics Of(PointColumns points) => Of(BlockDigest.Of(points), points.Returns);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PointStatistics Of(BlockDigest ranges, ReadOnlySpan<byte> returns)
    {
        var statistics = new PointStatistics { x = ranges.X, y = ranges.Y, z = ranges.Z };
        foreach (byte numbers in returns)
        {
            statistics.countsByReturn[numbers & 15]++;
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
