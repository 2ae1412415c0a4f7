using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>The adaptive probability of a bit.</summary>
internal sealed class BitModel
{
    public const int Precision = 13;
    private const int LongestPeriod = 64;

    private uint zeros = 1;
    private uint total = 2;
    private int period = 4;
    private int untilRefresh = 4;

    public uint ZeroProbability { get; private set; } = 1 << (Precision - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(int bit)
    {
        zeros += (uint)(1 - bit);
        if (--untilRefresh == 0)
        {
            Refresh();
        }
    }

    private void Refresh()
    {
        total += (uint)period;
        if (total > 1 << Precision)
        {
            zeros = (zeros + 1) >> 1;
            total = Math.Max((total + 1) >> 1, zeros + 1);
        }

        ZeroProbability = (0x80000000 / total * zeros) >> (31 - Precision);
        period = Math.Min((5 * period) >> 2, LongestPeriod);
        untilRefresh = period;
    }
}
