using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Laz.Items;

namespace LidarGisBridge.PointClouds.Laz.Layers;

/// <summary>Z is predicted by the last point that was as many returns away from the end of its pulse.</summary>
internal struct HeightField : IFieldModel<int>
{
    private IntegerModel heights;
    private int[] lastByLevel;

    public void Start(ModelPool pool, int last)
    {
        heights = new IntegerModel(pool, 32, CoordinateContexts.CountForZ);
        lastByLevel = [.. Enumerable.Repeat(last, 8)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int Code<TCoder>(ref TCoder coder, int value, PointContext context)
        where TCoder : struct, ICoder
    {
        ref int last = ref lastByLevel[Math.Min(Math.Abs(context.ReturnCount - context.ReturnNumber), 7)];
        last = heights.Code(ref coder, value, last, context.HeightContext, out _);
        return last;
    }
}

internal struct ClassField : IFieldModel<byte>
{
    private ModelFamily classes;
    private int previous;

    public void Start(ModelPool pool, byte last)
    {
        classes = new ModelFamily(pool, 64, 256);
        previous = last;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte Code<TCoder>(ref TCoder coder, byte value, PointContext context)
        where TCoder : struct, ICoder
    {
        previous = coder.UsualSymbol(classes[2 * (previous & 31) + (context.IsFirst & context.IsLast)], value);
        return (byte)previous;
    }
}

/// <summary>The flags byte without its scanner channel, which is in the XY layer.</summary>
internal struct FlagsField : IFieldModel<byte>
{
    private ModelFamily flags;
    private int previous;

    public void Start(ModelPool pool, byte last)
    {
        flags = new ModelFamily(pool, 64, 64);
        previous = WithoutChannel(last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte Code<TCoder>(ref TCoder coder, byte value, PointContext context)
        where TCoder : struct, ICoder
    {
        previous = coder.UsualSymbol(flags[previous], WithoutChannel(value));
        return (byte)((previous & 15) | (previous & 48) << 2 | context.Channel << PointFlags.ChannelShift);
    }

    private static int WithoutChannel(byte value) => (value & 15) | (value >> 2 & 48);
}

internal struct IntensityField : IFieldModel<ushort>
{
    private IntegerModel intensities;
    private ushort[] lastBySlot;

    public void Start(ModelPool pool, ushort last)
    {
        intensities = new IntegerModel(pool, 16, 4);
        lastBySlot = [.. Enumerable.Repeat(last, 8)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly ushort Code<TCoder>(ref TCoder coder, ushort value, PointContext context)
        where TCoder : struct, ICoder
    {
        int position = context.Position;
        ref ushort last = ref lastBySlot[2 * position + context.NewTime];
        last = (ushort)intensities.Code(ref coder, value, last, position, out _);
        return last;
    }
}

internal struct AngleField : IFieldModel<short>
{
    private IntegerModel angles;
    private short previous;

    public void Start(ModelPool pool, short last)
    {
        angles = new IntegerModel(pool, 16, 2);
        previous = last;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public short Code<TCoder>(ref TCoder coder, short value, PointContext context)
        where TCoder : struct, ICoder
    {
        if ((context.Mask & PointContext.AngleChanged) != 0)
        {
            previous = (short)angles.Code(ref coder, value, previous, context.NewTime);
        }

        return previous;
    }
}

internal struct UserDataField : IFieldModel<byte>
{
    private ModelFamily values;
    private int previous;

    public void Start(ModelPool pool, byte last)
    {
        values = new ModelFamily(pool, 64, 256);
        previous = last;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte Code<TCoder>(ref TCoder coder, byte value, PointContext context)
        where TCoder : struct, ICoder
    {
        previous = coder.UsualSymbol(values[previous >> 2], value);
        return (byte)previous;
    }
}

internal struct SourceField : IFieldModel<ushort>
{
    private IntegerModel sources;
    private ushort previous;

    public void Start(ModelPool pool, ushort last)
    {
        sources = new IntegerModel(pool, 16);
        previous = last;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ushort Code<TCoder>(ref TCoder coder, ushort value, PointContext context)
        where TCoder : struct, ICoder
    {
        if ((context.Mask & PointContext.SourceChanged) != 0)
        {
            previous = (ushort)sources.Code(ref coder, value, previous);
        }

        return previous;
    }
}

internal struct TimeField : IFieldModel<long>
{
    private TimeModel times;
    private long previous;

    public void Start(ModelPool pool, long last)
    {
        times = new TimeModel(pool, last, codesUnchanged: false);
        previous = last;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Code<TCoder>(ref TCoder coder, long value, PointContext context)
        where TCoder : struct, ICoder
    {
        if (context.NewTime != 0)
        {
            previous = times.Code(ref coder, value);
        }

        return previous;
    }
}
