using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Memory;

/// <summary>
/// The one owner of memory policy in a <c>Session</c>. It leases a budget to each run, and decides how long headers,
/// decoded blocks and idle arrays are kept between runs.
/// </summary>
internal sealed class MemoryGovernor : IDisposable
{
    /// <summary>A run that sets no budget gets this much, however much the others have asked for.</summary>
    private const long LeastDefaultBytes = 64 << 20;

    private readonly Lock gate = new();
    private readonly List<MemoryLease> leases = [];
    private readonly TimeSpan warmFor;
    private readonly Timer? idleTimer;
    private long? sharedBytes;

    /// <param name="warmFor">How long headers and decoded blocks are kept after a run, for the next to reuse.</param>
    public MemoryGovernor(TimeSpan warmFor)
    {
        this.warmFor = warmFor;
        idleTimer = IsWarm ? new Timer(_ => ReleaseIfIdle()) : null;
    }

    public FileCache Files { get; } = new();

    public BlockCache Blocks { get; } = new();

    public bool IsWarm => warmFor > TimeSpan.Zero;

    /// <summary>Gives the system back the arrays that nothing uses, as far as the heap's owner allows.</summary>
    public static void ReturnIdleMemory()
    {
        BufferPool.Clear();
        Heap.Current.Shrink();
    }

    /// <param name="bytes">The run's own budget. Runs without one share half of the free memory equally.</param>
    public MemoryLease Lease(long? bytes)
    {
        lock (gate)
        {
            var lease = new MemoryLease(this, bytes);
            leases.Add(lease);
            sharedBytes ??= bytes is null ? MemoryBudget.HalfOfFree().Bytes : null;
            Divide();
            return lease;
        }
    }

    public void Return(MemoryLease lease)
    {
        lock (gate)
        {
            leases.Remove(lease);
            Blocks.Allow(lease, 0);
            BufferPool.Withdraw(lease);
            Divide();
            if (leases.Count == 0)
            {
                BecomeIdle();
            }
        }
    }

    public void Dispose() => idleTimer?.Dispose();

    /// <summary>A run follows its new budget from its next pass on.</summary>
    private void Divide()
    {
        long left = (sharedBytes ?? 0) - leases.Sum(lease => lease.RequestedBytes ?? 0);
        long each = left / Math.Max(1, leases.Count(lease => lease.RequestedBytes is null));
        foreach (MemoryLease lease in leases)
        {
            lease.Budget = new MemoryBudget(lease.RequestedBytes ?? Math.Max(each, LeastDefaultBytes));
            BufferPool.Allow(lease, lease.Budget.ForIdleBuffers);
        }
    }

    private void BecomeIdle()
    {
        sharedBytes = null;
        idleTimer?.Change(warmFor, Timeout.InfiniteTimeSpan);
        if (!IsWarm)
        {
            Files.Clear();
            BufferPool.Clear();
        }
    }

    private void ReleaseIfIdle()
    {
        lock (gate)
        {
            if (leases.Count == 0)
            {
                Blocks.Allow(this, 0);
                Files.Clear();
                ReturnIdleMemory();
            }
        }
    }
}
