namespace LidarGisBridge.Engine.Planning;

/// <summary>How a run's memory is shared out. The runtime and GDAL take about 100 MB on top.</summary>
internal sealed record MemoryBudget(long Bytes)
{
    /// <summary>For all chunks in work at the same time.</summary>
    public long ForChunks => (long)(0.45 * Bytes);

    /// <summary>For decoded blocks.</summary>
    public long ForBlocks => (long)(0.3 * Bytes);

    /// <summary>For arrays that wait in the pool to be used again.</summary>
    public long ForIdleBuffers => Bytes - ForChunks - ForBlocks;

    /// <summary>For temporary files that the system's file cache is expected to hold.</summary>
    public long ForShelf => (long)(0.25 * Bytes);

    /// <summary>The runtime's figures respect a container's limit.</summary>
    public static MemoryBudget HalfOfFree()
    {
        // They are those of the last collection.
        GC.Collect(0);
        GCMemoryInfo memory = GC.GetGCMemoryInfo();
        long free = memory.TotalAvailableMemoryBytes - memory.MemoryLoadBytes;
        return new MemoryBudget(Math.Max(free / 2, Math.Min(memory.TotalAvailableMemoryBytes / 4, 256 << 20)));
    }
}
