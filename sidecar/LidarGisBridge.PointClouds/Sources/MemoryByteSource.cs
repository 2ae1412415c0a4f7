namespace LidarGisBridge.PointClouds.Sources;

internal sealed class MemoryByteSource(string name, ReadOnlyMemory<byte> bytes) : IByteSource
{
    public string Name => name;

    public long Length => bytes.Length;

    /// <param name="mostBytes">Unpacking stops soon after this many, since a small file can fill any memory.</param>
    public static MemoryByteSource Unpack(IByteSource packed, Func<Stream, Stream> decompress, long mostBytes)
    {
        try
        {
            using Stream stream = decompress(ByteSourceStream.Buffered(packed));
            var content = new MemoryStream();
            byte[] buffer = new byte[64 << 10];
            while (content.Length < mostBytes && stream.Read(buffer) is > 0 and var count)
            {
                content.Write(buffer, 0, count);
            }

            return new MemoryByteSource(packed.Name, content.GetBuffer().AsMemory(0, (int)content.Length));
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ZstdSharp.ZstdException)
        {
            throw PointCloudException.Damaged(packed.Name, "it cannot be unpacked", error);
        }
    }

    public void Read(long offset, Span<byte> target)
    {
        if (offset < 0 || offset > Length - target.Length)
        {
            throw PointCloudException.Damaged(name, $"it ends early, at byte {Length:N0}");
        }

        bytes.Span.Slice((int)offset, target.Length).CopyTo(target);
    }
}
