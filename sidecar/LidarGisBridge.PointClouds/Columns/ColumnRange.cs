using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Columns;

/// <summary>The least and greatest value of an integer column.</summary>
internal readonly record struct ColumnRange(int Min, int Max)
{
    public static ColumnRange Empty => new(int.MaxValue, int.MinValue);

    public bool IsEmpty => Min > Max;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ColumnRange Of(ReadOnlySpan<int> values)
    {
        var lows = new Vector<int>(int.MaxValue);
        var highs = new Vector<int>(int.MinValue);
        int index = 0;
        for (; index + Vector<int>.Count <= values.Length; index += Vector<int>.Count)
        {
            var next = new Vector<int>(values[index..]);
            lows = Vector.Min(lows, next);
            highs = Vector.Max(highs, next);
        }

        ColumnRange range = Empty;
        for (int lane = 0; lane < Vector<int>.Count; lane++)
        {
            range = range.Union(new ColumnRange(lows[lane], highs[lane]));
        }

        foreach (int value in values[index..])
        {
            range = range.Union(new ColumnRange(value, value));
        }

        return range;
    }

    public ColumnRange Union(ColumnRange other) => new(Math.Min(Min, other.Min), Math.Max(Max, other.Max));
}
