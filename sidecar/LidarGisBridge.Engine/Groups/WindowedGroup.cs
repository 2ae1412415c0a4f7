using LidarGisBridge.Engine.Metrics;

namespace LidarGisBridge.Engine.Groups;

/// <summary>A group that is too large for memory. It holds the points around the place that was last read.</summary>
internal sealed class WindowedGroup : IGroup, IDisposable
{
    private const int WindowLength = 1 << 17;

    private readonly IReadOnlyList<SavedRange> stretches;
    private readonly Func<IReadOnlyList<SavedRange>, PointTable> load;
    private readonly long[] starts;
    private PointTable? window;
    private (long First, long End) held;

    public WindowedGroup(IReadOnlyList<SavedRange> stretches, Func<IReadOnlyList<SavedRange>, PointTable> load)
    {
        (this.stretches, this.load) = (stretches, load);
        starts = [.. stretches.Select(stretch => (Count += stretch.Count) - stretch.Count)];
    }

    public long Count { get; private set; }

    public void Read(int attribute, long first, Span<double> values)
    {
        if (window is null || first < held.First || first + values.Length > held.End)
        {
            window?.Dispose();
            held = (first, Math.Min(Count, first + Math.Max(WindowLength, values.Length)));
            window = load([.. StretchesHeld()]);
        }

        window.Column(attribute).Slice((int)(first - held.First), values.Length).CopyTo(values);
    }

    public void Dispose() => window?.Dispose();

    private IEnumerable<SavedRange> StretchesHeld()
    {
        int found = Array.BinarySearch(starts, held.First);
        for (int index = found < 0 ? ~found - 1 : found; index < starts.Length && starts[index] < held.End; index++)
        {
            int skipped = (int)Math.Max(0, held.First - starts[index]);
            int end = (int)Math.Min(stretches[index].Count, held.End - starts[index]);
            yield return stretches[index] with { First = stretches[index].First + skipped, Count = end - skipped };
        }
    }
}
