using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;

namespace LidarGisBridge.Tests.Buffers;

/// <summary>They run alone, since the collector and the pool serve the whole process.</summary>
[CollectionDefinition(nameof(GarbageTests), DisableParallelization = true)]
[Collection(nameof(GarbageTests))]
public class GarbageTests
{
    /// <summary>With much that is alive, the collector itself sees no reason to look.</summary>
    private readonly byte[] alive = GC.AllocateUninitializedArray<byte>(800 << 20);

    public GarbageTests()
    {
        BufferPool.Clear();
        GC.Collect();
        Garbage.CollectIfPiledUp();
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(100, false)]
    public void Large_arrays_are_collected_only_once_many_bytes_have_piled_up(int megabytes, bool stays)
    {
        WeakReference garbage = Litter(megabytes);

        Garbage.CollectIfPiledUp();

        Assert.Equal(stays, garbage.IsAlive);
        GC.KeepAlive(alive);
    }

    [Fact]
    public void Arrays_of_the_pool_become_garbage_only_when_it_lets_them_go()
    {
        WeakReference garbage = Litter(1);
        WeakReference pooled = LeaveIdle(100);
        Garbage.CollectIfPiledUp();
        Assert.True(garbage.IsAlive);

        BufferPool.Clear();
        Garbage.CollectIfPiledUp();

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
