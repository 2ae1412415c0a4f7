using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Groups;

/// <summary>
/// Sorts points in memory into groups by a key. A point may be in several, and each keeps the order of adding.
/// </summary>
internal sealed class Membership(int expected) : IDisposable
{
    private readonly Dictionary<SortKey, int> numbers = [];
    private readonly List<int> counts = [];
    private PooledArray<Run> runs = new(expected / 8 + 1);
    private PooledArray<int> sorted = new(0);
    private int runCount;
    private int memberCount;

    /// <summary>Neighbours in a file are mostly in one group, so members are held as runs of positions.</summary>
    private (SortKey Key, int First, int End) open;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int position, SortKey key)
    {
        if (position != open.End || key.Major != open.Key.Major || key.Minor != open.Key.Minor)
        {
            CloseRun();
            open = (key, position, position);
        }

        open.End++;
    }

    /// <summary>The positions of all members, group after group, once <see cref="Finish"/> has been called.</summary>
    public ReadOnlySpan<int> Positions => sorted.Span;

    /// <summary>The groups by rising key, with the number of members of each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (SortKey Key, int Count)[] Finish()
    {
        CloseRun();
        SortKey[] keys = [.. numbers.Keys];
        int[] order = [.. numbers.Values];
        Array.Sort(keys, order);

        int[] next = new int[keys.Length];
        for (int rank = 1; rank < order.Length; rank++)
        {
            next[order[rank]] = next[order[rank - 1]] + counts[order[rank - 1]];
        }

        sorted.Dispose();
        sorted = new PooledArray<int>(memberCount);
        Span<int> positions = sorted.Span;
        foreach ((int first, int count, int group) in runs.Span[..runCount])
        {
            Rows.FillSequence(positions.Slice(next[group], count), first);
            next[group] += count;
        }

        return [.. keys.Select((key, rank) => (key, counts[order[rank]]))];
    }

    public void Dispose()
    {
        runs.Dispose();
        sorted.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CloseRun()
    {
        int count = open.End - open.First;
        if (count == 0)
        {
            return;
        }

        ref int group = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, open.Key, out bool exists);
        if (!exists)
        {
            group = counts.Count;
            counts.Add(0);
        }

        if (runCount == runs.Span.Length)
        {
            Grow();
        }

        runs.Span[runCount++] = new Run(open.First, count, group);
        counts[group] += count;
        memberCount += count;
        open = default;
    }

    private void Grow()
    {
        var longer = new PooledArray<Run>(2 * runCount);
        runs.Span.CopyTo(longer.Span);
        runs.Dispose();
        runs = longer;
    }

    private readonly record struct Run(int First, int Count, int Group);
}
