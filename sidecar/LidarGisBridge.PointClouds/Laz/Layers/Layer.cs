using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Laz.Items;

namespace LidarGisBridge.PointClouds.Laz.Layers;

/// <summary>One layer after the XY layer: <paramref name="Size"/> bytes at an offset within a field's column.</summary>
internal sealed record Layer(PointFields Field, int Offset, int Size, int Version)
{
    private static readonly PointFields[] CoreOrder =
    [
        PointFields.Z, PointFields.Classification, PointFields.Flags, PointFields.Intensity, PointFields.ScanAngle,
        PointFields.UserData, PointFields.SourceId, PointFields.GpsTime,
    ];

    public static Layer[] Of(IEnumerable<LazItem> items) => [.. items.SelectMany(item => item.Type switch
    {
        LazItemType.Point14 => CoreOrder.Select(field => Whole(field, item)),
        LazItemType.Color14 => [Whole(PointFields.Color, item)],
        LazItemType.ColorInfrared14 => [Whole(PointFields.Color, item), Whole(PointFields.NearInfrared, item)],
        LazItemType.WavePacket14 => [Whole(PointFields.WavePacket, item)],
        _ => Enumerable.Range(0, item.Size).Select(at => new Layer(PointFields.ExtraBytes, at, 1, item.Version)),
    })];

    /// <summary>Codes every point but the first, and returns the coder as it is afterwards.</summary>
    public TCoder Code<TCoder>(TCoder coder, PointColumns points, ReadOnlySpan<PointContext> contexts)
        where TCoder : struct, ICoder
    {
        ModelPool pool = ModelPool.Start<TCoder>();
        return Field switch
        {
            PointFields.Z => FieldLayer<HeightField, int>.Code(coder, pool, points.Z, contexts),
            PointFields.Classification =>
                FieldLayer<ClassField, byte>.Code(coder, pool, points.Classification, contexts),
            PointFields.Flags => FieldLayer<FlagsField, byte>.Code(coder, pool, points.Flags, contexts),
            PointFields.Intensity => FieldLayer<IntensityField, ushort>.Code(coder, pool, points.Intensity, contexts),
            PointFields.ScanAngle => FieldLayer<AngleField, short>.Code(coder, pool, points.ScanAngle, contexts),
            PointFields.UserData => FieldLayer<UserDataField, byte>.Code(coder, pool, points.UserData, contexts),
            PointFields.SourceId => FieldLayer<SourceField, ushort>.Code(coder, pool, points.SourceId, contexts),
            PointFields.GpsTime => FieldLayer<TimeField, long>.Code(coder, pool, points.Column<long>(Field), contexts),
            PointFields.ExtraBytes when IsOneChannel(contexts) => CodeExtraByte(coder, pool, points),
            _ => ItemLayer.Code(coder, pool, this, points.Bytes(Field)[Offset..], points.WidthOf(Field), contexts),
        };
    }

    public IItem<TCoder> CreateItem<TCoder>(ModelPool pool)
        where TCoder : struct, ICoder => Field switch
        {
            PointFields.Color => new ColorVersion2<TCoder>(pool),
            PointFields.NearInfrared => new NearInfraredItem<TCoder>(pool),
            PointFields.WavePacket => new WavePacketItem<TCoder>(pool),
            _ => new ExtraBytesVersion2<TCoder>(pool, 1),
        };

    /// <summary>Whether a writer leaves this layer empty, so that the first point's value holds throughout.</summary>
    public bool CanBeOmitted(PointColumns points)
    {
        ReadOnlySpan<byte> column = points.Bytes(Field);
        int width = points.WidthOf(Field);
        return Field switch
        {
            PointFields.Z => false,
            PointFields.Flags => HasConstantBits(column, 1, ~PointFlags.Channel),
            PointFields.ExtraBytes => HasConstantBits(column[Offset..], width, byte.MaxValue),
            PointFields.Color when points.Count > 1 && !ColorVersion2<RangeEncoder>.IsGrey(column[..width]) => false,
            _ => column[width..].SequenceEqual(column[..^width]),
        };
    }

    /// <summary>Gives every point the first one's value, as an empty layer means.</summary>
    public void RepeatFirst(PointColumns points, ReadOnlySpan<PointContext> contexts)
    {
        Span<byte> column = points.Bytes(Field)[Offset..];
        Rows.Copy(column, 0, column, points.WidthOf(Field), Size, points.Count);
        if (Field == PointFields.Flags)
        {
            for (int index = 1; index < column.Length; index++)
            {
                int channel = contexts[index].Channel << PointFlags.ChannelShift;
                column[index] = (byte)((column[index] & ~PointFlags.Channel) | channel);
            }
        }
    }

    private static Layer Whole(PointFields field, LazItem item) =>
        new(field, 0, PointColumns.WidthOf(field, 0), item.Version);

    /// <summary>
    /// Whether all points are of channel 0, so that the ways of the versions with channels do not count.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsOneChannel(ReadOnlySpan<PointContext> contexts)
    {
        int channels = 0;
        foreach (PointContext context in contexts)
        {
            channels |= context.Channel;
        }

        return channels == 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private TCoder CodeExtraByte<TCoder>(TCoder stream, ModelPool pool, PointColumns points)
        where TCoder : struct, ICoder
    {
        TCoder coder = stream;
        SymbolModel steps = pool.Take(256);
        Span<byte> column = points.ExtraBytes[Offset..];
        byte previous = column[0];
        for (int stride = points.ExtraByteCount, at = stride; at < column.Length; at += stride)
        {
            column[at] = previous = ByteSteps.Code(ref coder, steps, column[at], previous);
        }

        return coder;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool HasConstantBits(ReadOnlySpan<byte> column, int stride, int bits)
    {
        for (int at = stride; at < column.Length; at += stride)
        {
            if (((column[at] ^ column[0]) & bits) != 0)
            {
                return false;
            }
        }

        return true;
    }
}
