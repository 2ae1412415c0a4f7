namespace LidarGisBridge.PointClouds.Sources;

internal sealed class MemoryByteSource(string name, ReadOnlyMemory<byte> bytes) : IByteSource
{
    public string Name => name;

    public long Length => bytes.Length;

    public void Read(long offset, Span<byte> target)
    {
        if (offset < 0 || offset > Length - target.Length)
        {
            throw PointCloudException.Damaged(name, $"it ends early, at byte {Length:N0}");
        }

        bytes.Span.Slice((int)offset, target.Length).CopyTo(target);
    }
}
