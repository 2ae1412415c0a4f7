using System.Runtime.InteropServices;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Files.Checks;

/// <summary>
/// The tests for points that repeat one another. They sort the points, so a file too large for the memory budget is
/// read several times, each time for the places and times of one part.
/// </summary>
internal sealed class RepeatTests(int partCount)
{
    /// <summary>Of both lists, with their spare room.</summary>
    public const int BytesPerPoint = 64;

    private readonly List<Entry> places = [];
    private readonly List<Entry> pulses = [];
    private long duplicates;
    private long groundDuplicates;
    private long groundStacks;
    private long faultyPulses;

    public void Add(PointColumns points, int part)
    {
        ReadOnlySpan<int> x = points.X, y = points.Y, z = points.Z;
        ReadOnlySpan<byte> classes = points.Classification, returns = points.Returns;
        ReadOnlySpan<long> times = points.Has(PointFields.GpsTime) ? points.Column<long>(PointFields.GpsTime) : [];
        for (int index = 0; index < x.Length; index++)
        {
            int isGround = classes[index] == PointClasses.Ground ? 1 : 0;
            Add(places, new Entry((long)x[index] << 32 | (uint)y[index], 2L * z[index] + isGround), part);
        }

        for (int index = 0; index < times.Length; index++)
        {
            Add(pulses, new Entry(times[index], returns[index] & 15), part);
        }
    }

    public void FinishPart()
    {
        ForEachKey(places, CountAtPlace);
        ForEachKey(pulses, pulse => faultyPulses += CountRepeats(pulse, 0) > 0 ? 1 : 0);
    }

    public Finding?[] Findings() =>
    [
        Finding.IfAny(duplicates, 5, "Points have the X, Y and Z of an earlier point."),
        Finding.IfAny(groundDuplicates, 6, "Ground points have the X, Y and Z of an earlier ground point."),
        Finding.IfAny(groundStacks, 7, "Ground points have the X and Y of an earlier ground point, but another Z."),
        Finding.IfAny(faultyPulses, 12, "Pulses have the same return number twice."),
    ];

    /// <summary>Hands over the entries of each key that has several, sorted by value, and empties the list.</summary>
    private static void ForEachKey(List<Entry> list, Action<ReadOnlySpan<Entry>> receive)
    {
        Span<Entry> entries = CollectionsMarshal.AsSpan(list);
        entries.Sort();
        for (int first = 0, end = 1; first < entries.Length; end++)
        {
            if (end == entries.Length || entries[end].Key != entries[first].Key)
            {
                if (end - first > 1)
                {
                    receive(entries[first..end]);
                }

                first = end;
            }
        }

        list.Clear();
    }

    private static int CountRepeats(ReadOnlySpan<Entry> sorted, int ignoredBits)
    {
        int count = 0;
        for (int index = 1; index < sorted.Length; index++)
        {
            count += sorted[index].Value >> ignoredBits == sorted[index - 1].Value >> ignoredBits ? 1 : 0;
        }

        return count;
    }

    private void Add(List<Entry> list, Entry entry, int part)
    {
        if (partCount == 1 || new SplitMix64(entry.Key).Below(partCount) == part)
        {
            list.Add(entry);
        }
    }

    private void CountAtPlace(ReadOnlySpan<Entry> stack)
    {
        Entry[] ground = Array.FindAll([.. stack], entry => (entry.Value & 1) != 0);
        duplicates += CountRepeats(stack, ignoredBits: 1);
        groundDuplicates += CountRepeats(ground, 0);
        groundStacks += Math.Max(0, ground.Length - CountRepeats(ground, 0) - 1);
    }

    private readonly record struct Entry(long Key, long Value) : IComparable<Entry>
    {
        public int CompareTo(Entry other) => Key != other.Key ? Key.CompareTo(other.Key) : Value.CompareTo(other.Value);
    }
}
