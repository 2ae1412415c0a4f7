using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private PooledArray<(int Position, int Group)> members = new(expected + 1);
    private PooledArray<int> sorted = new(0);
    private int memberCount;
    private (SortKey Key, int Group) last = (default, -1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int position, SortKey key)
    {
        if (key != last.Key || last.Group < 0)
        {
            ref int group = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, key, out bool exists);
            if (!exists)
            {
                group = counts.Count;
                counts.Add(0);
            }

            last = (key, group);
        }

        if (memberCount == members.Span.Length)
        {
            Grow();
        }

        members.Span[memberCount++] = (position, last.Group);
        CollectionsMarshal.AsSpan(counts)[last.Group]++;
    }

    /// <summary>The positions of all members, group after group, once <see cref="Finish"/> has been called.</summary>
    public ReadOnlySpan<int> Positions => sorted.Span;

    /// <summary>The groups by rising key, with the number of members of each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (SortKey Key, int Count)[] Finish()
    {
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
        foreach ((int position, int group) in members.Span[..memberCount])
        {
            positions[next[group]++] = position;
        }

        return [.. keys.Select((key, rank) => (key, counts[order[rank]]))];
    }

    public void Dispose()
    {
        members.Dispose();
        sorted.Dispose();
    }

    private void Grow()
    {
        var longer = new PooledArray<(int, int)>(2 * memberCount);
        members.Span.CopyTo(longer.Span);
        members.Dispose();
        members = longer;
    }
}
