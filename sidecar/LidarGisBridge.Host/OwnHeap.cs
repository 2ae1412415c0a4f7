using LidarGisBridge.Buffers;

namespace LidarGisBridge.Host;

/// <summary>
/// The heap of the lidarbridge program, which forces collections to keep a memory budget. By itself the collector lets
/// unused large arrays grow in proportion to all large arrays, so a long run would need more memory than a short one.
/// </summary>
internal sealed class OwnHeap : Heap
{
    /// <summary>Young garbage stays below this size, and the collector deals with that by itself.</summary>
    private const long MostGarbageBytes = 44 << 20;

    private readonly Lock gate = new();
    private long liveBytes;

    /// <summary>Small old objects make a collection slow, so with many of them it is forced less often.</summary>
    private long smallLiveBytes;

    public override byte[] Allocate(int length)
    {
        lock (gate)
        {
            CollectIfWorthwhile();
            byte[] array = base.Allocate(length);
            liveBytes += length;
            return array;
        }
    }

    public override void NoteReleased(long bytes)
    {
        lock (gate)
        {
            liveBytes -= bytes;
        }
    }

    public override void CollectIfWorthwhile()
    {
        lock (gate)
        {
            long heapBytes = GC.GetTotalMemory(forceFullCollection: false);
            liveBytes = Math.Min(liveBytes, heapBytes);
            if (heapBytes - liveBytes > Math.Max(MostGarbageBytes, smallLiveBytes))
            {
                GC.Collect();
                liveBytes = GC.GetTotalMemory(forceFullCollection: false);
                GCGenerationInfo old = GC.GetGCMemoryInfo().GenerationInfo[GC.MaxGeneration];
                smallLiveBytes = old.SizeAfterBytes - old.FragmentationAfterBytes;
            }
        }
    }

    public override void Shrink() =>
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    public override GCMemoryInfo Measure()
    {
        // The runtime's figures are those of the last collection.
        GC.Collect(0);
        return base.Measure();
    }
}
