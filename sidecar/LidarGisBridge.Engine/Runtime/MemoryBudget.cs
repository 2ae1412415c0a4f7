using LidarGisBridge.Buffers;

namespace LidarGisBridge.Engine.Runtime;

/// <summary>How a run's memory is shared out. The runtime and GDAL take about 100 MB on top.</summary>
internal sealed record MemoryBudget(long Bytes)
{
    /// <summary>The bytes for all chunks that are in work at the same time.</summary>
    public long ForChunks => (long)(0.45 * Bytes);

    /// <summary>The bytes for decoded blocks.</summary>
    public long ForBlocks => (long)(0.3 * Bytes);

    /// <summary>The bytes for arrays that wait in the pool to be used again.</summary>
    public long ForIdleBuffers => Bytes - ForChunks - ForBlocks;

    /// <summary>The bytes for temporary files that the system's file cache is expected to hold.</summary>
    public long ForSpillFile => (long)(0.25 * Bytes);

    /// <summary>
    /// Returns how many items of this size fit in the memory for chunks: at least one, and no more than asked.
    /// </summary>
    public int CountThatFits(long bytesEach, int most) => (int)Math.Clamp(ForChunks / Math.Max(bytesEach, 1), 1, most);

    /// <summary>Returns the budget that the runs of a process share when they set none.</summary>
    public static MemoryBudget HalfOfFree()
    {
        GCMemoryInfo memory = Heap.Current.Measure();
        long free = memory.TotalAvailableMemoryBytes - memory.MemoryLoadBytes;
        return new MemoryBudget(Math.Max(free / 2, Math.Min(memory.TotalAvailableMemoryBytes / 4, 256 << 20)));
    }
}
