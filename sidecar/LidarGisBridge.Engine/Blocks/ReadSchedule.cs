using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>Where and when the chunks of a pass have yet to read. Any thread may ask, or tick one off.</summary>
internal sealed class ReadSchedule
{
    private readonly Box[] regions;
    private readonly BoxIndex<int> index;
    private readonly long[] pointsBefore;
    private readonly bool[] isDone;
    private readonly long horizon;

    /// <param name="margin">How far around its core a chunk is expected to read.</param>
    /// <param name="horizon">A chunk comes late if those before it have more points than this.</param>
    public ReadSchedule(IReadOnlyList<PlannedChunk> chunks, double margin, long horizon)
    {
        this.horizon = horizon;
        regions = [.. chunks.Select(chunk => chunk.Core.Expand(margin))];
        index = new BoxIndex<int>([.. Enumerable.Range(0, regions.Length)], chunk => regions[chunk]);
        isDone = new bool[regions.Length];
        pointsBefore = new long[regions.Length];
        for (int chunk = 1; chunk < regions.Length; chunk++)
        {
            pointsBefore[chunk] = pointsBefore[chunk - 1] + chunks[chunk - 1].PointCount;
        }
    }

    /// <summary>Returns the chunk's region.</summary>
    public Box MarkDone(int chunk)
    {
        Volatile.Write(ref isDone[chunk], true);
        return regions[chunk];
    }

    /// <param name="now">The chunk from which the wait counts.</param>
    public NextUse NextUseOf(Box box, int now)
    {
        foreach (int chunk in index.Query(box))
        {
            if (!Volatile.Read(ref isDone[chunk]))
            {
                return pointsBefore[chunk] - pointsBefore[now] > horizon ? NextUse.Late : NextUse.Soon;
            }
        }

        return NextUse.Never;
    }
}
