namespace LidarGisBridge.Buffers;

/// <summary>
/// The arrays that the pool has let go, and the large lists that chunks leave behind. The collector lets them grow in
/// proportion to all large arrays, so a long run would need more memory than a short one.
/// </summary>
internal static class Garbage
{
    /// <summary>More than the program's young garbage grows to, since the collector deals with that itself.</summary>
    private const long MostBytes = 44 << 20;

    private static readonly Lock Gate = new();
    private static long liveBytes;

    /// <summary>Small old objects are what makes a collection slow, so with many of them it comes less often.</summary>
    private static long smallLiveBytes;

    /// <summary>Tells that arrays from <see cref="Allocate"/> are no longer used.</summary>
    public static void Add(long bytes)
    {
        lock (Gate)
        {
            liveBytes -= bytes;
        }
    }

    public static void CollectIfPiledUp()
    {
        lock (Gate)
        {
            long heapBytes = GC.GetTotalMemory(forceFullCollection: false);
            liveBytes = Math.Min(liveBytes, heapBytes);
            if (heapBytes - liveBytes > Math.Max(MostBytes, smallLiveBytes))
            {
                GC.Collect();
                liveBytes = GC.GetTotalMemory(forceFullCollection: false);
                GCGenerationInfo old = GC.GetGCMemoryInfo().GenerationInfo[GC.MaxGeneration];
                smallLiveBytes = old.SizeAfterBytes - old.FragmentationAfterBytes;
            }
        }
    }

    /// <summary>An array with arbitrary content, whose bytes are not mistaken for garbage.</summary>
    public static byte[] Allocate(int length)
    {
        lock (Gate)
        {
            CollectIfPiledUp();
            byte[] array = GC.AllocateUninitializedArray<byte>(length);
            liveBytes += length;
            return array;
        }
    }
}
