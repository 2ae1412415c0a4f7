namespace LidarGisBridge.PointClouds.Sources;

/// <summary>A byte source for the readers of the base library. Each read goes to the source, so buffer it.</summary>
internal sealed class ByteSourceStream(IByteSource source) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => source.Length;

    public override long Position { get; set; }

    /// <summary>With a buffer large enough for a source on a web server.</summary>
    public static Stream Buffered(IByteSource source) => new BufferedStream(new ByteSourceStream(source), 1 << 20);

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = (int)Math.Clamp(Length - Position, 0, buffer.Length);
        if (count > 0)
        {
            source.Read(Position, buffer[..count]);
            Position += count;
        }

        return count;
    }

    public override long Seek(long offset, SeekOrigin origin) => Position = offset + origin switch
    {
        SeekOrigin.Begin => 0,
        SeekOrigin.Current => Position,
        _ => Length,
    };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
