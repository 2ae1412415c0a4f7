using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Host;

namespace LidarGisBridge.Tests.Host;

/// <summary>They run alone, since the collector and the pool serve the whole process.</summary>
[CollectionDefinition(nameof(OwnHeapTests), DisableParallelization = true)]
[Collection(nameof(OwnHeapTests))]
public sealed class OwnHeapTests : IDisposable
{
    /// <summary>With much that is alive, the collector itself sees no reason to look.</summary>
    private readonly byte[] alive = GC.AllocateUninitializedArray<byte>(800 << 20);
    private readonly Heap usualHeap = Heap.Current;

    public OwnHeapTests()
    {
        Heap.Current = new OwnHeap();
        BufferPool.Clear();
        GC.Collect();
        Heap.Current.CollectIfWorthwhile();
    }

    public void Dispose() => Heap.Current = usualHeap;

    [Theory]
    [InlineData(1, true)]
    [InlineData(100, false)]
    public void Large_arrays_are_collected_only_once_many_bytes_have_piled_up(int megabytes, bool stays)
    {
        WeakReference garbage = Litter(megabytes);

        Heap.Current.CollectIfWorthwhile();

        Assert.Equal(stays, garbage.IsAlive);
        GC.KeepAlive(alive);
    }

    [Fact]
    public void Arrays_of_the_pool_become_garbage_only_when_it_lets_them_go()
    {
        WeakReference garbage = Litter(1);
        WeakReference pooled = LeaveIdle(100);
        Heap.Current.CollectIfWorthwhile();
        Assert.True(garbage.IsAlive);

        BufferPool.Clear();
        Heap.Current.CollectIfWorthwhile();

        Assert.False(pooled.IsAlive);
        GC.KeepAlive(alive);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference Litter(int megabytes) => new(new byte[megabytes << 20]);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference LeaveIdle(int megabytes)
    {
        using var array = new PooledArray<byte>(megabytes << 20);
        return new WeakReference(array.Buffer);
    }
}
