using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Execution;

namespace LidarGisBridge.Tests.Engine;

/// <summary>They run alone, since the collector serves the whole process.</summary>
[CollectionDefinition(nameof(LargeGarbageTests), DisableParallelization = true)]
[Collection(nameof(LargeGarbageTests))]
public class LargeGarbageTests
{
    [Theory]
    [InlineData(1, true)]
    [InlineData(40, false)]
    public void Large_arrays_are_collected_only_once_many_bytes_have_piled_up(int megabytes, bool stays)
    {
        // With much that is alive, the collector itself sees no reason to look.
        byte[] alive = GC.AllocateUninitializedArray<byte>(400 << 20);
        GC.Collect();
        WeakReference garbage = Litter(megabytes);
        GC.Collect(0);
        Assert.True(garbage.IsAlive);

        LargeGarbage.CollectIfPiledUp();

        Assert.Equal(stays, garbage.IsAlive);
        GC.KeepAlive(alive);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference Litter(int megabytes) => new(new byte[megabytes << 20]);
}
