using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Octrees;

/// <summary>Point records in the order they came: the latest in memory, the earlier ones in a temporary file.</summary>
internal sealed class RecordSpool(PointLayout layout, string scratchFolder) : IDisposable
{
    private const int BufferSize = 2 << 20;

    private readonly int recordLength = layout.RecordLength;
    private byte[]? buffer;
    private FileStream? file;
    private int buffered;

    public long Count => ((file?.Length ?? 0) + buffered) / recordLength;

    private int Capacity => BufferSize / recordLength * recordLength;

    public void Append(ReadOnlySpan<byte> records)
    {
        buffer ??= BufferPool.Rent(BufferSize);
        while (records.Length > BufferSize - buffered)
        {
            int fitting = Capacity - buffered;
            records[..fitting].CopyTo(buffer.AsSpan(buffered));
            file ??= new FileStream(
                Path.Join(scratchFolder, Path.GetRandomFileName()),
                FileMode.CreateNew,
                FileAccess.ReadWrite,
                FileShare.None,
                bufferSize: 0,
                FileOptions.DeleteOnClose);
            file.Write(buffer, 0, Capacity);
            buffered = 0;
            records = records[fitting..];
        }

        records.CopyTo(buffer.AsSpan(buffered));
        buffered += records.Length;
    }

    public void ForEachBatch(Action<ReadOnlySpan<byte>> visit)
    {
        if (file is not null)
        {
            using var batch = new PooledArray<byte>(Capacity);
            for (file.Position = 0; file.Position < file.Length;)
            {
                file.ReadExactly(batch.Span);
                visit(batch.Span);
            }
        }

        if (buffered > 0)
        {
            visit(buffer.AsSpan(0, buffered));
        }
    }

    public PointColumns ToColumns()
    {
        var points = new PointColumns(checked((int)Count), layout.Fields, layout.ExtraByteCount);
        int at = 0;
        ForEachBatch(records =>
        {
            PointRecords.Unpack(records, layout, points, at);
            at += records.Length / recordLength;
        });
        return points;
    }

    public void Dispose()
    {
        file?.Dispose();
        if (buffer is not null)
        {
            BufferPool.Return(buffer);
        }

        (file, buffer) = (null, null);
    }
}
