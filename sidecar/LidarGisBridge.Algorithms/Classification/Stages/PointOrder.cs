using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Search;

namespace LidarGisBridge.Algorithms.Classification.Stages;

internal static class PointOrder
{
    /// <summary>Sorts points by a value of each. Equal ones keep their order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SortBy(ReadOnlySpan<int> values, Span<int> points)
    {
        using var keys = new PooledArray<uint>(points.Length);
        using var order = new PooledArray<int>(points.Length);
        for (int index = 0; index < points.Length; index++)
        {
            keys[index] = (uint)(values[points[index]] ^ int.MinValue);
        }

        HilbertOrder.Sort(keys.Span, order.Span);
        foreach (ref int place in order.Span)
        {
            place = points[place];
        }

        order.Span.CopyTo(points);
    }
}
