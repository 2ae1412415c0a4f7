using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Search;

/// <summary>The least of the values added with a key up to any bound. Along the steps keys rise, values fall.</summary>
internal sealed class Staircase
{
    /// <summary>The first step lies below every key, so a search always ends on one.</summary>
    private (long Key, int Value)[] steps = [(long.MinValue, int.MaxValue), default];
    private int count = 1;

    public void Clear() => count = 1;

    /// <summary><see cref="int.MaxValue"/> when there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int LeastUpTo(long key) => steps[LastUpTo(key)].Value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long key, int value)
    {
        int before = LastUpTo(key);
        if (steps[before].Value > value)
        {
            Insert(before + 1, key, value);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Insert(int place, long key, int value)
    {
        if (count == steps.Length)
        {
            Array.Resize(ref steps, 2 * count);
        }

        int end = place;
        while (end < count && steps[end].Value >= value)
        {
            end++;
        }

        steps.AsSpan(end..count).CopyTo(steps.AsSpan(place + 1));
        steps[place] = (key, value);
        count += place + 1 - end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LastUpTo(long key)
    {
        (long Key, int)[] all = steps;
        int last = 0;
        for (int length = count; length > 1; length -= length >> 1)
        {
            last += (length >> 1) & -(all[last + (length >> 1)].Key <= key ? 1 : 0);
        }

        return last;
    }
}
