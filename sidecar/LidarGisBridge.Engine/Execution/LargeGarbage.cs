namespace LidarGisBridge.Engine.Execution;

/// <summary>
/// The large lists that chunks leave behind. The collector lets them grow in proportion to all large arrays, those of
/// the pool included, so a long run would need more memory than a short one.
/// </summary>
internal static class LargeGarbage
{
    private const int LargeObjectHeap = 3;
    private const long MostBytes = 24 << 20;

    public static void CollectIfPiledUp()
    {
        if (BytesAfter(GCKind.Any) - BytesAfter(GCKind.FullBlocking) > MostBytes)
        {
            GC.Collect();
        }
    }

    /// <summary>Of the large objects, after the last collection of a kind.</summary>
    private static long BytesAfter(GCKind kind)
    {
        GCGenerationInfo heap = GC.GetGCMemoryInfo(kind).GenerationInfo[LargeObjectHeap];
        return heap.SizeAfterBytes - heap.FragmentationAfterBytes;
    }
}
