using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Laz;

internal enum LazCompressor
{
    None,

    /// <summary>The whole file is one chunk.</summary>
    Pointwise,
    Chunked,
    Layered,
}

/// <summary>How a file's points are compressed (its "laszip encoded" record), and the codec that follows.</summary>
internal sealed class LazDescriptor
{
    private const string UserId = "laszip encoded";
    private const int RecordId = 22204;
    private const int ChunkSizeAt = 12;
    private const int SpecialRecordCountAt = 16;
    private const int SpecialRecordsAt = 24;
    private const int ItemCountAt = 32;
    private const int ItemsAt = 34;
    private const int ItemSize = 6;

    public LazDescriptor(LazCompressor compressor, PointLayout layout, IReadOnlyList<LazItem> items, int? chunkSize)
    {
        Compressor = compressor;
        Items = items;
        ChunkSize = chunkSize;
        Layered = compressor == LazCompressor.Layered ? new LayeredChunk(layout, items) : null;
        Pointwise = Layered is null ? new PointwiseChunk(layout, items) : null;
    }

    public LazCompressor Compressor { get; }

    public IReadOnlyList<LazItem> Items { get; }

    /// <summary>Points in every chunk but the last; null when the chunk table gives each chunk's count.</summary>
    public int? ChunkSize { get; }

    /// <summary>Where LAStools has appended a spatial index; not positive when there is none.</summary>
    public long SpecialRecordsOffset { get; private init; }

    public LayeredChunk? Layered { get; }

    public PointwiseChunk? Pointwise { get; }

    public static LazDescriptor For(PointLayout layout)
    {
        LazCompressor compressor = layout.IsExtended ? LazCompressor.Layered : LazCompressor.Chunked;
        return new LazDescriptor(compressor, layout, LazItem.For(layout), PointBlock.UsualPointCount);
    }

    /// <summary>Null when the record says that the points are not compressed after all.</summary>
    public static LazDescriptor? Read(LasHeader header, string file)
    {
        byte[] bytes = header.Find(UserId, RecordId)?.ReadPayload() ?? [];
        if (bytes.Length < ItemsAt || bytes.Length < ItemsAt + ItemSize * bytes.Get<ushort>(ItemCountAt))
        {
            throw PointCloudException.Damaged(file, "it is compressed but does not say how");
        }

        var compressor = (LazCompressor)bytes.Get<ushort>(0);
        if (compressor == LazCompressor.None)
        {
            return null;
        }

        LazItem[] items = [.. Enumerable.Range(0, bytes.Get<ushort>(ItemCountAt)).Select(at => ReadItem(bytes, at))];
        if (bytes.Get<ushort>(2) != 0 || !IsKnown(compressor, items, header.Layout))
        {
            throw new PointCloudException(
                $"{file} is compressed in an unknown way; decompress it with the program that wrote it.");
        }

        int chunkSize = bytes.Get<int>(ChunkSizeAt);
        return new LazDescriptor(compressor, header.Layout, items, chunkSize > 0 ? chunkSize : null)
        {
            SpecialRecordsOffset = bytes.Get<long>(SpecialRecordCountAt) > 0 ? bytes.Get<long>(SpecialRecordsAt) : 0,
        };
    }

    public VariableRecord ToRecord()
    {
        byte[] bytes = new byte[ItemsAt + ItemSize * Items.Count];
        bytes.Set(0, (ushort)Compressor);

        // The release of LASzip whose streams these equal.
        bytes[4] = 3;
        bytes[5] = 4;
        bytes.Set(ChunkSizeAt, ChunkSize ?? -1);
        bytes.Set(SpecialRecordCountAt, -1L);
        bytes.Set(SpecialRecordsAt, -1L);
        bytes.Set(ItemCountAt, (ushort)Items.Count);
        for (int index = 0; index < Items.Count; index++)
        {
            bytes.Set(ItemsAt + ItemSize * index, (ushort)Items[index].Type);
            bytes.Set(ItemsAt + ItemSize * index + 2, (ushort)Items[index].Size);
            bytes.Set(ItemsAt + ItemSize * index + 4, (ushort)Items[index].Version);
        }

        return new VariableRecord(UserId, RecordId, "LAZ by LidarGisBridge", bytes);
    }

    /// <param name="isLast">The header's count may end inside the last chunk; no other may hold spare points.</param>
    public void Decode(byte[] bytes, int length, PointColumns points, bool isLast)
    {
        if (Layered is not null)
        {
            Layered.Decode(bytes, length, points);
            return;
        }

        // Without a table nothing says where the one stream of a pointwise file ends.
        bool endIsKnown = Compressor == LazCompressor.Chunked;
        int sparePoints = isLast && endIsKnown ? (ChunkSize ?? int.MaxValue) - points.Count : 0;
        if (Pointwise!.Decode(bytes, length, points, sparePoints) != length && endIsKnown)
        {
            RangeDecoder.ThrowDamaged();
        }
    }

    public PooledArray<byte> Encode(PointColumns points) => Layered?.Encode(points) ?? Pointwise!.Encode(points);

    private static LazItem ReadItem(byte[] bytes, int index)
    {
        int at = ItemsAt + ItemSize * index;
        return new LazItem((LazItemType)bytes.Get<ushort>(at), bytes.Get<ushort>(at + 2), bytes.Get<ushort>(at + 4));
    }

    private static bool IsKnown(LazCompressor compressor, LazItem[] items, PointLayout layout) =>
        (layout.IsExtended ? compressor == LazCompressor.Layered : compressor < LazCompressor.Layered)
        && items.All(item => item.HasKnownVersion)
        && items.Select(item => (item.Type, item.Size))
            .SequenceEqual(LazItem.For(layout).Select(item => (item.Type, item.Size)));
}
