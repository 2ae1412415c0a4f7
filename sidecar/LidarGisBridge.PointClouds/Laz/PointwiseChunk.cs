using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Laz.Items;

namespace LidarGisBridge.PointClouds.Laz;

/// <summary>
/// A chunk of formats 0 to 5: the first record, then one stream with all fields of the others. Nothing can be skipped,
/// so whole records are coded, in slices that stay in the processor's cache on their way to or from the columns.
/// </summary>
internal sealed class PointwiseChunk(PointLayout layout, IReadOnlyList<LazItem> items)
{
    private const int SliceBytes = 128 << 10;

    private readonly int recordLength = layout.RecordLength;
    private readonly int[] itemSizes = [.. items.Select(item => item.Size)];

    private int RecordsPerSlice => SliceBytes / recordLength;

    /// <summary>
    /// Fills the columns that <paramref name="points"/> has, and returns the number of bytes consumed.
    /// </summary>
    /// <param name="sparePoints">
    /// How many further points the stream may hold. They are decoded and dropped, to learn where it ends.
    /// </param>
    public int Decode(byte[] bytes, int length, PointColumns points, int sparePoints = 0)
    {
        var decoder = new RangeDecoder(bytes, recordLength, length);
        IItem<RangeDecoder>[] coders = CreateItems<RangeDecoder>();
        using var slice = new PooledArray<byte>((RecordsPerSlice + 1) * recordLength);
        bytes.AsSpan(0, recordLength).CopyTo(slice.Span);
        PointRecords.Unpack(slice.Span[..recordLength], layout, points, 0);
        for (int first = 1; first < points.Count; first += RecordsPerSlice)
        {
            Span<byte> records = slice.Span[..((Math.Min(RecordsPerSlice, points.Count - first) + 1) * recordLength)];
            CodeRecords(ref decoder, coders, records);
            PointRecords.Unpack(records[recordLength..], layout, points, first);
        }

        for (; sparePoints > 0 && decoder.Position < length; sparePoints--)
        {
            CodeRecords(ref decoder, coders, slice.Span[..(2 * recordLength)]);
        }

        return decoder.Position;
    }

    public PooledArray<byte> Encode(PointColumns points)
    {
        var encoder = new RangeEncoder(recordLength + points.Count * 8);
        IItem<RangeEncoder>[] coders = CreateItems<RangeEncoder>();
        using var slice = new PooledArray<byte>((RecordsPerSlice + 1) * recordLength);
        PointRecords.Pack(points, 0, layout, slice.Span[..recordLength]);
        slice.Span[..recordLength].CopyTo(encoder.Reserve(recordLength));
        for (int first = 1; first < points.Count; first += RecordsPerSlice)
        {
            Span<byte> records = slice.Span[..((Math.Min(RecordsPerSlice, points.Count - first) + 1) * recordLength)];
            PointRecords.Pack(points, first, layout, records[recordLength..]);
            CodeRecords(ref encoder, coders, records);
        }

        encoder.CloseStream();
        return encoder.Finish();
    }

    private IItem<TCoder>[] CreateItems<TCoder>()
        where TCoder : struct, ICoder
    {
        ModelPool pool = ModelPool.Start<TCoder>();
        return [.. items.Select<LazItem, IItem<TCoder>>(item => (item.Type, item.Version) switch
        {
            (LazItemType.Point10, 1) => new Point10Version1<TCoder>(pool),
            (LazItemType.Point10, _) => new Point10Version2<TCoder>(pool),
            (LazItemType.Time11, 1) => new TimeVersion1<TCoder>(pool),
            (LazItemType.Time11, _) => new TimeVersion2<TCoder>(pool),
            (LazItemType.Color12, 1) => new ColorVersion1<TCoder>(pool),
            (LazItemType.Color12, _) => new ColorVersion2<TCoder>(pool),
            (LazItemType.WavePacket13, _) => new WavePacketItem<TCoder>(pool),
            (_, 1) => new ExtraBytesVersion1<TCoder>(pool, item.Size),
            _ => new ExtraBytesVersion2<TCoder>(pool, item.Size),
        })];
    }

    /// <summary>Codes all records but the first, then puts the last in the first place for the next slice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CodeRecords<TCoder>(ref TCoder coder, IItem<TCoder>[] coders, Span<byte> records)
        where TCoder : struct, ICoder
    {
        for (int at = recordLength; at < records.Length;)
        {
            for (int item = 0; item < coders.Length; item++)
            {
                int size = itemSizes[item];
                coders[item].Code(ref coder, records.Slice(at - recordLength, size), records.Slice(at, size));
                at += size;
            }
        }

        records[^recordLength..].CopyTo(records);
    }
}
