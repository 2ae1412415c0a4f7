using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Geometry.Search;

/// <summary>Sorts points along a Hilbert curve, so that neighbours in the order are neighbours in the plane.</summary>
internal static class HilbertOrder
{
    /// <summary>Keys use the low 30 bits; callers may put a rank in the two above.</summary>
    public const int KeyBits = 2 * StepBits * StepCount;

    private const int StepBits = 5;
    private const int StepCount = 3;
    private const int StepMask = (1 << StepBits) - 1;
    private const int DigitBits = 11;

    /// <summary>By orientation and five bits of X and Y: ten bits of the key, then the next orientation.</summary>
    private static readonly ushort[] Steps = [.. Enumerable.Range(0, 4 << (2 * StepBits)).Select(ComputeStep)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ComputeKeys(ReadOnlySpan<Point2> points, Span<uint> keys)
    {
        Box bounds = Box.Around(points);
        double scale = ((1 << (StepBits * StepCount)) - 1) / Math.Max(Math.Max(bounds.Width, bounds.Height), 1e-9);
        ushort[] steps = Steps;
        for (int index = 0; index < points.Length; index++)
        {
            int x = double.ConvertToIntegerNative<int>((points[index].X - bounds.MinX) * scale);
            int y = double.ConvertToIntegerNative<int>((points[index].Y - bounds.MinY) * scale);
            int key = 0;
            int step = 0;
            for (int shift = StepBits * (StepCount - 1); shift >= 0; shift -= StepBits)
            {
                step = steps[((step & 3) << StepBits | (x >> shift & StepMask)) << StepBits | (y >> shift & StepMask)];
                key = key << (2 * StepBits) | step >> 2;
            }

            keys[index] = (uint)key;
        }
    }

    /// <summary>
    /// Fills <paramref name="order"/> with the positions of the keys by rising key: a stable radix sort.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sort(ReadOnlySpan<uint> keys, Span<int> order)
    {
        using var front = new PooledArray<ulong>(keys.Length);
        using var back = new PooledArray<ulong>(keys.Length);
        (PooledArray<ulong> first, PooledArray<ulong> second) = (front, back);
        for (int index = 0; index < keys.Length; index++)
        {
            first[index] = (ulong)keys[index] << 32 | (uint)index;
        }

        for (int shift = 32; shift < 64; shift += DigitBits)
        {
            SortByDigit(first.Span, second.Span, shift);
            (first, second) = (second, first);
        }

        for (int index = 0; index < keys.Length; index++)
        {
            order[index] = (int)first[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortByDigit(ReadOnlySpan<ulong> source, Span<ulong> target, int shift)
    {
        const int DigitMask = (1 << DigitBits) - 1;
        Span<int> starts = stackalloc int[DigitMask + 2];
        foreach (ulong item in source)
        {
            starts[((int)(item >> shift) & DigitMask) + 1]++;
        }

        for (int digit = 1; digit < starts.Length; digit++)
        {
            starts[digit] += starts[digit - 1];
        }

        foreach (ulong item in source)
        {
            target[starts[(int)(item >> shift) & DigitMask]++] = item;
        }
    }

    /// <summary>An orientation has one bit for "X and Y are swapped" and one for "both are mirrored".</summary>
    private static ushort ComputeStep(int entry)
    {
        int swapped = entry >> (2 * StepBits) & 1;
        int mirrored = entry >> (2 * StepBits + 1);
        int key = 0;
        for (int bit = StepBits - 1; bit >= 0; bit--)
        {
            int x = (entry >> (StepBits + bit) & 1) ^ mirrored;
            int y = (entry >> bit & 1) ^ mirrored;
            (x, y) = swapped == 1 ? (y, x) : (x, y);
            key = key << 2 | ((3 * x) ^ y);
            swapped ^= 1 - y;
            mirrored ^= x & (1 - y);
        }

        return (ushort)(key << 2 | mirrored << 1 | swapped);
    }
}
