using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>
/// A temporary file that is leased in pages. Those that come back are leased again, so the file is only as large
/// as the most that was ever in use, and seldom reaches the disk. Any thread may use it.
/// </summary>
/// <param name="capacity">In bytes.</param>
internal sealed class PageFile(long capacity) : IDisposable
{
    public const int PageSize = 64 << 10;

    private readonly Lock gate = new();
    private readonly Stack<long> freeOffsets = [];
    private ScratchFile? file;
    private long length;
    private bool isClosed;

    public delegate void Transfer(long position, Span<byte> bytes);

    /// <summary>
    /// The file, which exists only while pages are in use. Disposing closes it even if a thread is using it.
    /// </summary>
    private ScratchFile File
    {
        get
        {
            lock (gate)
            {
                ObjectDisposedException.ThrowIf(isClosed, this);
                return file ??= ScratchFile.Unnamed();
            }
        }
    }

    /// <summary>Returns null when too few pages are free.</summary>
    public PageLease? TryReserve(long byteCount)
    {
        long[] offsets = new long[(byteCount + PageSize - 1) / PageSize];
        lock (gate)
        {
            if (isClosed || length + (long)(offsets.Length - freeOffsets.Count) * PageSize > capacity)
            {
                return null;
            }

            foreach (ref long offset in offsets.AsSpan())
            {
                offset = freeOffsets.Count > 0 ? freeOffsets.Pop() : Grow();
            }

            return new PageLease(this, offsets);
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            isClosed = true;
            file?.Dispose();
        }
    }

    private long Grow()
    {
        length += PageSize;
        return length - PageSize;
    }

    private void Free(long[] offsets)
    {
        lock (gate)
        {
            // The last first, so that they are leased again in rising order.
            foreach (long offset in Enumerable.Reverse(offsets))
            {
                freeOffsets.Push(offset);
            }

            if (file is not null && (long)freeOffsets.Count * PageSize == length)
            {
                // Closing can mean waiting for the disk, while other threads wait for this one.
                _ = Task.Run(file.Dispose);
                (file, length) = (null, 0);
                freeOffsets.Clear();
            }
        }
    }

    /// <summary>Pages that read and write as one stretch of bytes. Dispose of it once, to hand them back.</summary>
    internal sealed class PageLease(PageFile owner, long[] offsets) : IDisposable
    {
        public void Write(long position, Span<byte> bytes) =>
            ByPage(position, bytes, (offset, part) => owner.File.Write(offset, part));

        public void Read(long position, Span<byte> target) => ByPage(position, target, owner.File.Read);

        public void Dispose() => owner.Free(offsets);

        private void ByPage(long position, Span<byte> bytes, Transfer transfer)
        {
            while (!bytes.IsEmpty)
            {
                (long page, long within) = Math.DivRem(position, PageSize);
                int count = (int)Math.Min(bytes.Length, PageSize - within);
                transfer(offsets[page] + within, bytes[..count]);
                position += count;
                bytes = bytes[count..];
            }
        }
    }
}
