using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Memory;

/// <summary>
/// The memory of one run. The engine tells it what kind of work comes next, and it decides what to keep.
/// </summary>
internal sealed class MemoryLease(MemoryGovernor governor, long? requestedBytes) : IDisposable
{
    private const long BytesWorthReturning = 100 << 20;

    /// <summary>The budget that the call set, if any.</summary>
    public long? RequestedBytes => requestedBytes;

    /// <summary>The governor changes it when other runs begin and end, unless the call set it.</summary>
    public MemoryBudget Budget { get; set; } = new(0);

    /// <summary>Whether blocks are worth keeping for a later run, even when this one is done with them.</summary>
    public bool KeepsBlocksAfterRun => governor.IsWarm;

    /// <summary>Marks the end of a task, which leaves large lists behind.</summary>
    public static void AfterTask() => Heap.Current.CollectIfWorthwhile();

    /// <summary>Sizes the block cache. In a warm session the cache is as large as the budget lets it be.</summary>
    /// <param name="decodedPoints">How many points the blocks that are about to be read again hold.</param>
    /// <param name="largestChunkBytes">
    /// Among very dense points a chunk can exceed its part of the budget by its buffer alone. The block cache and the
    /// idle arrays then give way.
    /// </param>
    public void BeforeReadingPoints(long decodedPoints, long largestChunkBytes = 0)
    {
        long excess = Math.Max(largestChunkBytes - Budget.ForChunks, 0);
        long forBlocks = Math.Max(Budget.ForBlocks - excess, Budget.ForBlocks / 8);
        BufferPool.Allow(this, Math.Max(Budget.ForIdleBuffers - excess, 0));
        governor.Blocks.Allow(this, forBlocks, decodedPoints);
        governor.Blocks.Allow(governor, governor.IsWarm ? forBlocks : 0);
    }

    /// <summary>Frees the arrays of points, which the objects of features and GDAL's buffers cannot reuse.</summary>
    public void BeforeCellsAndFeatures(Workers workers)
    {
        BeforeReadingPoints(0);
        bool isWorthReturning = !governor.IsWarm && BufferPool.IdleBytes > BytesWorthReturning;
        if (Environment.WorkingSet > Budget.Bytes || (isWorthReturning && !Pages.CanDiscard))
        {
            MemoryGovernor.ReturnIdleMemory();
        }
        else if (isWorthReturning)
        {
            workers.RunInBackground(BufferPool.DiscardIdlePages);
        }
    }

    public void Dispose() => governor.Return(this);
}
