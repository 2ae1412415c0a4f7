using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;

namespace LidarGisBridge.Engine.Values;

/// <summary>The least and greatest of some values, without the missing ones. Both are NaN when there is none.</summary>
internal readonly record struct ValueRange(double Min, double Max)
{
    public static ValueRange Empty => new(double.NaN, double.NaN);

    /// <summary>Whether there are values and all are 0, as in a field that was never filled in.</summary>
    public bool IsZero => Min == 0 && Max == 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ValueRange Of(ReadOnlySpan<double> values)
    {
        (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double value in values)
        {
            low = value < low ? value : low;
            high = value > high ? value : high;
        }

        return low <= high ? new ValueRange(low, high) : Empty;
    }

    public static ValueRange Of(PointSet points, string attribute)
    {
        using PooledArray<double> values = points.Read(attribute);
        return Of(values.Span);
    }

    public ValueRange Union(ValueRange other) =>
        new(double.MinNumber(Min, other.Min), double.MaxNumber(Max, other.Max));
}
