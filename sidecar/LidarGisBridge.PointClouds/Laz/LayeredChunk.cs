using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Laz.Layers;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Laz;

/// <summary>
/// A chunk of formats 6 to 10: the first record, the point count, the size of each layer, and the layers. Each layer is
/// a stream of its own, so unwanted fields cost nothing.
/// </summary>
internal sealed class LayeredChunk(PointLayout layout, IEnumerable<LazItem> items)
{
    private readonly Layer[] layers = Layer.Of(items);
    private readonly int countAt = layout.RecordLength;

    /// <summary>The bytes before the first layer.</summary>
    public int HeadSize => SizeAt(layers.Length);

    /// <summary>
    /// Has the JIT compile the loops that decode X, Y and Z, which all threads would wait for at their first block.
    /// </summary>
    public static void CompileDecoder()
    {
        // The first point of a chunk is not coded, so nothing is read.
        ModelPool pool = ModelPool.Start<RangeDecoder>();
        XyLayer.Code(default(RangeDecoder), pool, [0], [0], [default]);
        FieldLayer<HeightField, int>.Code(default(RangeDecoder), pool, [0], [default]);
    }

    /// <summary>The points and bytes of the chunk that starts with <paramref name="head"/>.</summary>
    public (long PointCount, long ByteCount) Measure(ReadOnlySpan<byte> head)
    {
        long byteCount = HeadSize;
        for (int layer = -1; layer < layers.Length; layer++)
        {
            byteCount += head.Get<uint>(SizeAt(layer));
        }

        return (head.Get<uint>(countAt), byteCount);
    }

    /// <summary>Fills the columns that <paramref name="points"/> has, with the first points of the chunk.</summary>
    public void Decode(byte[] bytes, int length, PointColumns points)
    {
        long storedCount = CountIn(bytes, length);
        if (storedCount < points.Count)
        {
            RangeDecoder.ThrowDamaged();
        }

        PointFields wanted = points.Fields;
        points.Add(PointFields.XY | PointFields.Context);
        PointRecords.Unpack(bytes.AsSpan(0, layout.RecordLength), layout, points, 0);
        Span<PointContext> contexts = points.Column<PointContext>(PointFields.Context);
        contexts[0] = ContextOfFirst(bytes);
        DecodeLayers(bytes, points, contexts, readsAll: storedCount == points.Count);
        if (points.Has(PointFields.Returns))
        {
            CopyReturns(contexts, points.Returns);
        }

        points.Remove(~wanted);
    }

    public PooledArray<byte> Encode(PointColumns points)
    {
        var encoder = new RangeEncoder(HeadSize + points.Count * 8);
        Span<byte> head = encoder.Reserve(HeadSize);
        head.Clear();
        PointRecords.Pack(points, 0, layout, head[..layout.RecordLength]);
        head.Set(countAt, points.Count);

        using var contexts = new PooledArray<PointContext>(points.Count);
        contexts.Span[0] = ContextOfFirst(head);
        XyLayer.Describe(points, contexts.Span);
        encoder = XyLayer.Code(encoder, ModelPool.Start<RangeEncoder>(), points.X, points.Y, contexts.Span);
        CloseLayer(ref encoder, -1, HeadSize);
        for (int index = 0; index < layers.Length; index++)
        {
            encoder = EncodeLayer(encoder, index, points, contexts.Span);
        }

        return encoder.Finish();
    }

    /// <summary>
    /// A chunk of another file with some layers coded anew. The others are copied as they are, which needs no decoding.
    /// Null when the chunk holds other points than <paramref name="changes"/>.
    /// </summary>
    /// <param name="changes">The new columns under this layout, and the chunk's contexts.</param>
    /// <param name="originOfByte">For each extra byte, its place in the source's; negative for a new one.</param>
    public PooledArray<byte>? Patch(
        LayeredChunk source, ReadOnlySpan<byte> bytes, PointColumns changes, IReadOnlyList<int> originOfByte)
    {
        if (source.CountIn(bytes, bytes.Length) != changes.Count)
        {
            return null;
        }

        var encoder = new RangeEncoder(HeadSize + 2 * bytes.Length);
        Span<byte> head = encoder.Reserve(HeadSize);
        head.Clear();
        PatchFirst(bytes, changes, originOfByte, head[..layout.RecordLength]);
        head.Set(countAt, changes.Count);
        CopyLayer(ref encoder, -1, source.LayerIn(bytes, -1));
        int firstExtra = layers.Length - layout.ExtraByteCount;
        for (int index = 0; index < layers.Length; index++)
        {
            if (index < firstExtra ? changes.Has(layers[index].Field) : originOfByte[index - firstExtra] < 0)
            {
                encoder = EncodeLayer(encoder, index, changes, changes.Column<PointContext>(PointFields.Context));
            }
            else
            {
                int origin = index < firstExtra ? index : firstExtra + originOfByte[index - firstExtra];
                CopyLayer(ref encoder, index, source.LayerIn(bytes, origin));
            }
        }

        return encoder.Finish();
    }

    private static void CopyReturns(ReadOnlySpan<PointContext> contexts, Span<byte> returns)
    {
        for (int index = 0; index < contexts.Length; index++)
        {
            returns[index] = contexts[index].Returns;
        }
    }

    /// <summary>A layer is damaged when its stream ends elsewhere than its size says.</summary>
    private static void CheckEnd(RangeDecoder decoder, int end, bool readsAll)
    {
        if (readsAll && decoder.Position != end)
        {
            RangeDecoder.ThrowDamaged();
        }
    }

    private void DecodeLayers(byte[] bytes, PointColumns points, Span<PointContext> contexts, bool readsAll)
    {
        int end = HeadSize + bytes.Get<int>(SizeAt(-1));
        if (points.Count > 1)
        {
            var decoder = new RangeDecoder(bytes, HeadSize, end);
            decoder = XyLayer.Code(decoder, ModelPool.Start<RangeDecoder>(), points.X, points.Y, contexts);
            CheckEnd(decoder, end, readsAll);
        }

        for (int index = 0; index < layers.Length; index++)
        {
            int start = end;
            end += bytes.Get<int>(SizeAt(index));
            if (!points.Has(layers[index].Field))
            {
                continue;
            }

            if (start == end)
            {
                layers[index].RepeatFirst(points, contexts);
            }
            else
            {
                CheckEnd(layers[index].Code(new RangeDecoder(bytes, start, end), points, contexts), end, readsAll);
            }
        }
    }

    /// <summary>The points that a chunk says it holds; 0 when its sizes do not add up to its length.</summary>
    private long CountIn(ReadOnlySpan<byte> bytes, int length) =>
        length >= HeadSize && Measure(bytes) is var (count, stated) && stated == length ? count : 0;

    private ReadOnlySpan<byte> LayerIn(ReadOnlySpan<byte> bytes, int layer)
    {
        int start = HeadSize;
        for (int earlier = -1; earlier < layer; earlier++)
        {
            start += bytes.Get<int>(SizeAt(earlier));
        }

        return bytes.Slice(start, bytes.Get<int>(SizeAt(layer)));
    }

    private void PatchFirst(
        ReadOnlySpan<byte> original, PointColumns changes, IReadOnlyList<int> originOfByte, Span<byte> record)
    {
        int extrasAt = layout.OffsetOf(PointFields.ExtraBytes);
        original[..extrasAt].CopyTo(record);
        foreach (PointFields field in PointColumns.Each(changes.Fields & layout.Fields))
        {
            changes.Bytes(field)[..changes.WidthOf(field)].CopyTo(record[layout.OffsetOf(field)..]);
        }

        foreach ((int at, int origin) in originOfByte.Index().Where(extra => extra.Item >= 0))
        {
            record[extrasAt + at] = original[extrasAt + origin];
        }
    }

    private void CopyLayer(ref RangeEncoder encoder, int layer, ReadOnlySpan<byte> stream)
    {
        stream.CopyTo(encoder.Reserve(stream.Length));
        encoder.Written.Set(SizeAt(layer), stream.Length);
    }

    private RangeEncoder EncodeLayer(
        RangeEncoder encoder, int layer, PointColumns points, ReadOnlySpan<PointContext> contexts)
    {
        if (!layers[layer].CanBeOmitted(points))
        {
            int start = encoder.Written.Length;
            encoder = layers[layer].Code(encoder, points, contexts);
            CloseLayer(ref encoder, layer, start);
        }

        return encoder;
    }

    /// <summary>Where a layer's size is stored. The XY layer, which comes before the others, is number -1.</summary>
    private int SizeAt(int layer) => countAt + sizeof(uint) * (layer + 2);

    private PointContext ContextOfFirst(ReadOnlySpan<byte> record)
    {
        int channel = XyLayer.ChannelOf(record[layout.OffsetOf(PointFields.Flags)]);
        return new PointContext(0, record[layout.OffsetOf(PointFields.Returns)], (byte)channel, 0);
    }

    private void CloseLayer(ref RangeEncoder encoder, int layer, int start)
    {
        encoder.CloseStream();
        encoder.Written.Set(SizeAt(layer), encoder.Written.Length - start);
    }
}
