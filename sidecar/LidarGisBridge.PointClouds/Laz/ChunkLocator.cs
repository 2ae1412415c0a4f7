using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Laz;

/// <summary>Finds the chunks of a LAZ file: from its table or, when that is lost, by walking through them.</summary>
internal sealed class ChunkLocator(
    IByteSource source, LasHeader header, LazDescriptor compression, ICollection<string> warnings)
{
    /// <summary>The models never become certain, so even identical points cost more than this allows.</summary>
    private const long MostPointsPerByte = 4096;

    /// <summary>A chunk is decoded in one piece, so its records must fit in memory.</summary>
    private const long LargestDecodedChunk = 1L << 30;

    private readonly List<PointBlock> blocks = [];
    private readonly int recordLength = header.Layout.RecordLength;
    private long position;
    private long pointsFound;

    /// <summary>
    /// How many points the chunks hold beyond the header's count, or at least hold where they do not say.
    /// </summary>
    public long Surplus { get; private set; }

    private long PointsLeft => header.PointCount - pointsFound;

    public List<PointBlock> Locate(long pointDataOffset)
    {
        position = pointDataOffset;
        if (header.PointCount == 0)
        {
            return blocks;
        }

        if (compression.Compressor == LazCompressor.Pointwise)
        {
            TryAdd(header.PointCount, source.Length - position);
        }
        else if (position + sizeof(long) <= source.Length)
        {
            LocateChunks();
        }

        return PointsLeft == 0
            ? blocks
            : throw PointCloudException.CutShort(source.Name, pointsFound, header.PointCount);
    }

    private void LocateChunks()
    {
        long tableOffset = ReadOffset(position);
        position += sizeof(long);
        if (tableOffset == -1)
        {
            // Written to a pipe: the offset follows the table.
            tableOffset = ReadOffset(source.Length - sizeof(long));
        }

        if (ReadTable(tableOffset) is { } table)
        {
            Surplus = Math.Max(0, CountIn(table) - header.PointCount);
            foreach (ChunkEntry entry in table.TakeWhile(_ => PointsLeft > 0))
            {
                if (!TryAdd(compression.ChunkSize ?? entry.PointCount, entry.ByteCount))
                {
                    return;
                }
            }

            return;
        }

        warnings.Add($"{source.Name} has no chunk table, so its writer was interrupted or the copy is incomplete.");
        Func<bool> addNext = compression.Layered is null ? AddNextPointwise : AddNextLayered;
        bool found = true;
        while (found && PointsLeft > 0)
        {
            found = addNext();
        }
    }

    private long CountIn(ChunkEntry[] table)
    {
        if (compression.ChunkSize is not { } usual || table.Length == 0)
        {
            return table.Sum(entry => (long)entry.PointCount);
        }

        long lastAt = position + table[..^1].Sum(entry => (long)entry.ByteCount);
        long inLast = compression.Layered is { } codec && table[^1].ByteCount >= codec.HeadSize
            ? codec.Measure(source.Read(lastAt, codec.HeadSize)).PointCount
            : Math.Min(1, table[^1].ByteCount);
        return (table.Length - 1L) * usual + inLast;
    }

    private long ReadOffset(long at) => source.Read(at, sizeof(long)).Get<long>(0);

    /// <summary>A table of zeros, as an interrupted download leaves it, lists no bytes and so counts as none.</summary>
    private ChunkEntry[]? ReadTable(long offset)
    {
        if (offset < position || offset > source.Length - ChunkTable.HeadSize)
        {
            return null;
        }

        long room = offset - position;
        ChunkEntry[]? table = ChunkTable.Read(source, offset, room / recordLength + 1, compression.ChunkSize is null);
        bool fits = table is not null
            && table.All(entry => entry is { ByteCount: >= 0, PointCount: >= 0 })
            && table.Sum(entry => (long)entry.ByteCount) is > 0 and var length && length <= room;
        return fits ? table : null;
    }

    private bool AddNextLayered()
    {
        LayeredChunk codec = compression.Layered!;
        if (position + codec.HeadSize > source.Length)
        {
            return false;
        }

        (long pointCount, long byteCount) = codec.Measure(source.Read(position, codec.HeadSize));
        return pointCount > 0 && TryAdd(pointCount, byteCount);
    }

    /// <summary>A decoder consumes exactly the bytes of its stream, so decoding a chunk finds the next.</summary>
    private bool AddNextPointwise()
    {
        long pointCount = Math.Min(compression.ChunkSize ?? 0, PointsLeft);
        long worstCase = Math.Min(4 * (pointCount + 1) * recordLength, LargestDecodedChunk);
        int length = (int)Math.Min(worstCase, source.Length - position);
        using var bytes = new PooledArray<byte>(length + RangeDecoder.Lookahead);
        using var noColumns = new PointColumns((int)pointCount, PointFields.None);
        source.Read(position, bytes.Span[..length]);
        try
        {
            return pointCount > 0 && TryAdd(pointCount, compression.Pointwise!.Decode(bytes.Buffer, length, noColumns));
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private bool TryAdd(long pointCount, long byteCount)
    {
        pointCount = Math.Min(pointCount, PointsLeft);
        if (byteCount > source.Length - position || pointCount > byteCount * MostPointsPerByte)
        {
            return false;
        }

        if (pointCount > LargestDecodedChunk / recordLength || byteCount > LargestDecodedChunk)
        {
            throw new PointCloudException(
                $"{source.Name} has {pointCount:N0} points in one chunk, too many to decode at once; "
                + "compress it again with a current LASzip.");
        }

        if (pointCount > 0)
        {
            blocks.Add(new PointBlock(pointsFound, (int)pointCount, position, (int)byteCount));
        }

        pointsFound += pointCount;
        position += byteCount;
        return true;
    }
}
