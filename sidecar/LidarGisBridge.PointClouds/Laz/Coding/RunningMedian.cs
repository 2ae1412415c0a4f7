using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>
/// LAZ's predictor of coordinate steps: the middle of five sorted values, where a new value pushes out the largest or
/// the smallest by turns. The default value is the initial state.
/// </summary>
/// <remarks>
/// Sorting by comparisons would mispredict about once per value. Instead the four values that will survive the next
/// insertion are held in a vector, and the new one is merged in with minima and maxima.
/// </remarks>
internal struct RunningMedian
{
    private Vector128<int> survivors;
    private int dropsSmallest;

    public int Middle { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int value)
    {
        Vector128<int> added = Vector128.Create(value);
        Vector128<int> before = Vector128.Shuffle(survivors, Vector128.Create(0, 0, 1, 2));
        Vector128<int> after = Vector128.Shuffle(survivors, Vector128.Create(1, 2, 3, 3));
        before = Vector128.Min(before, Vector128.Create(int.MinValue, int.MaxValue, int.MaxValue, int.MaxValue));
        after = Vector128.Max(after, Vector128.Create(int.MinValue, int.MinValue, int.MinValue, int.MaxValue));
        Vector128<int> lowestFour = Vector128.Min(survivors, Vector128.Max(before, added));
        Vector128<int> highestFour = Vector128.Max(survivors, Vector128.Min(after, added));

        // A value equal to the middle flips the side; any other sets it.
        dropsSmallest = (long)value - Middle >= dropsSmallest ? 1 : 0;
        survivors = Vector128.ConditionalSelect(Vector128.Create(-dropsSmallest), highestFour, lowestFour);
        Middle = lowestFour[2];
    }
}
