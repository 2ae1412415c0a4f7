using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>
/// A LAS or LAZ file as blocks that any number of threads may read at once. Opening it proves that the file is long
/// enough for every point it declares.
/// </summary>
internal sealed class LasReader
{
    private const int LargestPlainBlock = 16 << 20;

    private readonly List<string> warnings = [];

    public LasReader(IByteSource source)
    {
        Source = source;
        var headerReader = new LasHeaderReader(source, warnings);
        Header = headerReader.Read();
        if (headerReader.IsCompressed)
        {
            Compression = LazDescriptor.Read(Header, source.Name);
        }

        if (Compression is null)
        {
            PointsHeld = (headerReader.PointDataEnd - headerReader.PointDataOffset) / Header.Layout.RecordLength;
            Blocks = PlainBlocks(headerReader.PointDataOffset);
        }
        else
        {
            var locator = new ChunkLocator(source, Header, Compression, warnings);
            Blocks = locator.Locate(headerReader.PointDataOffset);
            PointsHeld = Header.PointCount + locator.Surplus;
        }

        if (PointsHeld > Header.PointCount)
        {
            warnings.Add($"{source.Name} holds more points than its header counts; only those counted are read.");
        }
    }

    /// <summary>More than the header's count when that is too low.</summary>
    public long PointsHeld { get; }

    public IByteSource Source { get; }

    public LasHeader Header { get; }

    /// <summary>Null for a plain LAS file.</summary>
    public LazDescriptor? Compression { get; }

    public IReadOnlyList<PointBlock> Blocks { get; }

    /// <summary>Faults that did not keep the file from being read.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Reads those of <paramref name="fields"/> that the format has, and decodes no other layer.</summary>
    public PointColumns Read(int blockIndex, PointFields fields)
    {
        PointBlock block = Blocks[blockIndex];
        using var bytes = new PooledArray<byte>(block.ByteCount + RangeDecoder.Lookahead);
        Source.Read(block.Offset, bytes.Span[..block.ByteCount]);
        fields &= Header.Layout.Fields | (Compression?.Layered is null ? PointFields.None : PointFields.Context);
        var points = new PointColumns(block.PointCount, fields, Header.Layout.ExtraByteCount);
        if (Compression is null)
        {
            PointRecords.Unpack(bytes.Span[..block.ByteCount], Header.Layout, points, 0);
            return points;
        }

        try
        {
            Compression.Decode(bytes.Buffer, block.ByteCount, points, isLast: blockIndex == Blocks.Count - 1);
            return points;
        }
        catch (InvalidDataException error)
        {
            points.Dispose();
            string cause = $"of its {Header.PointCount:N0} points, those from {block.FirstPoint + 1:N0} to "
                + $"{block.FirstPoint + block.PointCount:N0} cannot be decoded";
            throw PointCloudException.Damaged(Source.Name, cause, error);
        }
    }

    private List<PointBlock> PlainBlocks(long start)
    {
        int length = Header.Layout.RecordLength;
        if (PointsHeld < Header.PointCount)
        {
            throw PointCloudException.CutShort(Source.Name, PointsHeld, Header.PointCount);
        }

        var blocks = new List<PointBlock>();
        int pointsPerBlock = Math.Min(PointBlock.UsualPointCount, LargestPlainBlock / length);
        for (long first = 0; first < Header.PointCount; first += pointsPerBlock)
        {
            int count = (int)Math.Min(pointsPerBlock, Header.PointCount - first);
            blocks.Add(new PointBlock(first, count, start + first * length, count * length));
        }

        return blocks;
    }
}
