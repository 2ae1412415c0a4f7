using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>Runs <paramref name="body"/> for 0 to <paramref name="count"/> - 1, possibly on several threads.</summary>
internal delegate void ParallelLoop(int count, Action<int> body);

/// <summary>
/// Writes a LAS or LAZ file. Points are regrouped into blocks of the usual length, and several blocks are encoded at
/// once, so the bytes depend neither on the batches nor on the threads.
/// </summary>
internal sealed class LasWriter : IDisposable
{
    private readonly Stream stream;
    private readonly PointLayout layout;
    private readonly LazDescriptor? compression;
    private readonly LasHeaderWriter headerWriter;
    private readonly ParallelLoop loop;
    private readonly int blocksAtOnce;
    private readonly long pointDataOffset;
    private readonly PointStatistics statistics = new();
    private readonly List<ChunkEntry> chunks = [];
    private readonly List<PointColumns> pending = [];
    private int filledInLast = PointBlock.UsualPointCount;

    public LasWriter(Stream stream, LasHeader header, bool compress, ParallelLoop loop, int blocksAtOnce)
        : this(stream, header.WithoutStorageRecords(), compress ? LazDescriptor.For(header.Layout) : null, loop)
    {
        this.blocksAtOnce = blocksAtOnce;
    }

    /// <summary>For whole blocks. The header's records are written as they are.</summary>
    public LasWriter(Stream stream, LasHeader header, LazDescriptor? compression, ParallelLoop loop)
    {
        this.stream = stream;
        this.loop = loop;
        this.compression = compression;
        layout = header.Layout;
        header = compression is null ? header : header with { Records = [.. header.Records, compression.ToRecord()] };
        headerWriter = new LasHeaderWriter(stream, header, compressed: compression is not null);
        headerWriter.WritePreamble();
        pointDataOffset = stream.Position;
        if (compression is not null)
        {
            WriteTableOffset(pointDataOffset);
        }
    }

    /// <summary>Appends points that have all the fields of the header's layout. They are copied.</summary>
    public void Write(PointColumns points)
    {
        for (int done = 0; done < points.Count;)
        {
            if (filledInLast == PointBlock.UsualPointCount)
            {
                StartBlock();
            }

            int count = Math.Min(points.Count - done, PointBlock.UsualPointCount - filledInLast);
            pending[^1].Copy(points, done, count, filledInLast, layout.Fields);
            filledInLast += count;
            done += count;
        }
    }

    /// <summary>Writes each set of points as one block, and says where they went.</summary>
    public List<PointBlock> WriteBlocks(IReadOnlyList<PointColumns> blocks)
    {
        var encoded = new (PooledArray<byte> Bytes, PointStatistics Statistics)[blocks.Count];
        loop(blocks.Count, index => encoded[index] = (Encode(blocks[index]), PointStatistics.Of(blocks[index])));
        return [.. encoded.Select(block => WriteEncoded(block.Bytes, block.Statistics))];
    }

    /// <summary>Appends a finished block, and disposes of its bytes.</summary>
    public PointBlock WriteEncoded(PooledArray<byte> bytes, PointStatistics blockStatistics)
    {
        using (bytes)
        {
            var block =
                new PointBlock(statistics.Count, (int)blockStatistics.Count, stream.Position, bytes.Span.Length);
            stream.Write(bytes.Span);
            chunks.Add(new ChunkEntry(block.PointCount, block.ByteCount));
            statistics.Add(blockStatistics);
            return block;
        }
    }

    /// <summary>Writes the last points and the header. Without this call the file is not valid.</summary>
    /// <param name="finalRecords">Extended records that could not be known at the start. They end the file.</param>
    public void Complete(params IEnumerable<VariableRecord> finalRecords)
    {
        pending.LastOrDefault()?.Truncate(filledInLast);
        Flush();
        if (compression is not null)
        {
            long tableOffset = stream.Position;
            WriteTableOffset(tableOffset);
            stream.Position = tableOffset;
            stream.Write(ChunkTable.Encode(chunks, variable: compression.ChunkSize is null));
        }

        headerWriter.Complete(statistics, finalRecords);
    }

    public void Dispose() => ReleasePending();

    private void StartBlock()
    {
        if (pending.Count == blocksAtOnce)
        {
            Flush();
        }

        pending.Add(new PointColumns(PointBlock.UsualPointCount, layout.Fields, layout.ExtraByteCount));
        filledInLast = 0;
    }

    private void Flush()
    {
        WriteBlocks(pending);
        ReleasePending();
    }

    private PooledArray<byte> Encode(PointColumns points)
    {
        if (compression is not null)
        {
            return compression.Encode(points);
        }

        var records = new PooledArray<byte>(checked(points.Count * layout.RecordLength));
        PointRecords.Pack(points, 0, layout, records.Span);
        return records;
    }

    private void WriteTableOffset(long offset)
    {
        Span<byte> field = stackalloc byte[sizeof(long)];
        field.Set(0, offset);
        stream.Position = pointDataOffset;
        stream.Write(field);
    }

    private void ReleasePending()
    {
        pending.ForEach(block => block.Dispose());
        pending.Clear();
    }
}
