namespace LidarGisBridge.PointClouds.Sources;

/// <summary>A part of another source, for content that may be too large to load, such as waveforms.</summary>
internal sealed class SlicedByteSource(IByteSource whole, long start, long length) : IByteSource
{
    public string Name => whole.Name;

    public long Length => length;

    public void Read(long offset, Span<byte> target)
    {
        if (offset < 0 || offset > length - target.Length)
        {
            throw PointCloudException.Damaged(Name, "a record is shorter than its content");
        }

        whole.Read(start + offset, target);
    }
}
