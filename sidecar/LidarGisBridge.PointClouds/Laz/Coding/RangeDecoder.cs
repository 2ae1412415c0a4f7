using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>Reads a coded stream. Damage, where it shows, raises <see cref="InvalidDataException"/>.</summary>
internal struct RangeDecoder : ICoder
{
    /// <summary>The buffer must have this many bytes, of any content, after the end of the stream.</summary>
    public const int Lookahead = sizeof(uint);

    private readonly byte[] buffer;
    private readonly int end;
    private int position;
    private uint value;
    private uint width;

    public RangeDecoder(byte[] buffer, int start, int end)
    {
        if (end - start < sizeof(uint))
        {
            ThrowDamaged();
        }

        this.buffer = buffer;
        this.end = end;
        value = BinaryPrimitives.ReadUInt32BigEndian(buffer.AsSpan(start));
        position = start + sizeof(uint);
        width = uint.MaxValue;

        // Every event keeps the value below the width, and the models rely on that.
        if (value == width)
        {
            ThrowDamaged();
        }
    }

    public static bool Encodes => false;

    /// <summary>The first byte not consumed. After the last event of a sound stream, that is its end.</summary>
    public readonly int Position => position;

    [DoesNotReturn]
    public static void ThrowDamaged() => throw new InvalidDataException("The coded stream is damaged.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Symbol(SymbolModel model, int symbol)
    {
        uint unit = width >> SymbolModel.Precision;
        symbol = model.Find(value / unit);
        ref SymbolModel.Share share = ref model[symbol];
        Narrow(unit * share.Start, share.WidthWithin(width));
        model.Count(ref share);
        return symbol;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int UsualSymbol(SymbolModel model, int symbol)
    {
        uint unit = width >> SymbolModel.Precision;
        symbol = model.Commonest;
        ref SymbolModel.Share share = ref model[symbol];
        (uint start, uint size) = (unit * share.Start, share.WidthWithin(width));
        if (value - start >= size)
        {
            symbol = model.Find(value / unit);
            share = ref model[symbol];
            (start, size) = (unit * share.Start, share.WidthWithin(width));
        }

        Narrow(start, size);
        model.Count(ref share);
        return symbol;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Bit(BitModel model, int bit)
    {
        uint split = (width >> BitModel.Precision) * model.ZeroProbability;
        bit = value >= split ? 1 : 0;
        uint ifOne = (uint)-bit;
        Narrow(split & ifOne, split + ((width - 2 * split) & ifOne));
        model.Count(bit);
        return bit;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint ShortRaw(int bitCount, uint raw)
    {
        uint unit = width >> bitCount;
        raw = value / unit;
        if (raw >> bitCount != 0)
        {
            ThrowDamaged();
        }

        Narrow(unit * raw, unit);
        return raw;
    }

    /// <summary>Shifts in 0 to 3 bytes without a branch: how many is as unpredictable as the data.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Narrow(uint start, uint size)
    {
        int shift = BitOperations.LeadingZeroCount(size) & 24;
        ulong window = (ulong)(value - start) << 32 | BinaryPrimitives.ReadUInt32BigEndian(buffer.AsSpan(position, 4));
        value = (uint)(window << shift >> 32);
        width = size << shift;
        position += shift >> 3;
        if (position > end)
        {
            ThrowDamaged();
        }
    }
}
