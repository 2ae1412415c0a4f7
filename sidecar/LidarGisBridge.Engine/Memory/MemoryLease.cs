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
    public void BeforeReadingPoints(long decodedPoints)
    {
        governor.Blocks.Allow(this, Budget.ForBlocks, decodedPoints);
        governor.Blocks.Allow(governor, governor.IsWarm ? Budget.ForBlocks : 0);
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
