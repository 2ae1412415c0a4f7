using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>Appends plain bytes, and after those coded streams, to a pooled buffer that grows as needed.</summary>
internal struct RangeEncoder(int expectedLength) : ICoder
{
    private byte[] buffer = BufferPool.Rent(expectedLength);
    private int position;
    private uint low;
    private uint width = uint.MaxValue;

    public static bool Encodes => true;

    public readonly Span<byte> Written => buffer.AsSpan(0, position);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Symbol(SymbolModel model, int symbol)
    {
        ref SymbolModel.Share share = ref model[symbol];
        Narrow((width >> SymbolModel.Precision) * share.Start, share.WidthWithin(width));
        model.Count(ref share);
        return symbol;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int UsualSymbol(SymbolModel model, int symbol) => Symbol(model, symbol);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Bit(BitModel model, int bit)
    {
        uint split = (width >> BitModel.Precision) * model.ZeroProbability;
        uint ifOne = (uint)-bit;
        Narrow(split & ifOne, split + ((width - 2 * split) & ifOne));
        model.Count(bit);
        return bit;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint ShortRaw(int bitCount, uint raw)
    {
        uint unit = width >> bitCount;
        Narrow(unit * raw, unit);
        return raw;
    }

    /// <summary>Room for uncoded bytes, before or between streams. The span is valid until the next call.</summary>
    public Span<byte> Reserve(int length)
    {
        if (position + length > buffer.Length)
        {
            buffer = Grow(buffer, position + length);
        }

        position += length;
        return buffer.AsSpan(position - length, length);
    }

    /// <summary>Ends the stream so that a decoder consumes exactly its bytes. Another may follow.</summary>
    public void CloseStream()
    {
        bool wide = width > 1u << 25;
        Advance(wide ? 1u << 24 : 1u << 23);
        BinaryPrimitives.WriteUInt32BigEndian(Reserve(sizeof(uint)), low & (wide ? 0xFF000000 : 0xFFFF0000));
        low = 0;
        width = uint.MaxValue;
    }

    /// <summary>Everything written. The encoder cannot be used afterwards.</summary>
    public readonly PooledArray<byte> Finish()
    {
        var bytes = new PooledArray<byte>(position);
        Written.CopyTo(bytes.Span);
        BufferPool.Return(buffer);
        return bytes;
    }

    private static byte[] Grow(byte[] buffer, int length)
    {
        byte[] larger = BufferPool.Rent(checked(2 * length));
        buffer.CopyTo(larger, 0);
        BufferPool.Return(buffer);
        return larger;
    }

    private static void Carry(byte[] buffer, int position)
    {
        while (++buffer[position - 1] == 0)
        {
            position--;
        }
    }

    /// <summary>A carry is as unpredictable as the data, so one of 0 or 1 is always added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Advance(uint start)
    {
        ulong sum = (ulong)low + start;
        low = (uint)sum;
        ref byte last = ref buffer[position - 1];
        int carried = last + (int)(sum >> 32);
        last = (byte)carried;
        if (carried > byte.MaxValue)
        {
            Carry(buffer, position - 1);
        }
    }

    /// <summary>Stores four bytes and keeps 0 to 3 of them, which needs no branch on the data.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Narrow(uint start, uint size)
    {
        Advance(start);
        if (position + sizeof(uint) > buffer.Length)
        {
            buffer = Grow(buffer, buffer.Length);
        }

        BinaryPrimitives.WriteUInt32BigEndian(buffer.AsSpan(position, sizeof(uint)), low);
        int shift = BitOperations.LeadingZeroCount(size) & 24;
        low <<= shift;
        width = size << shift;
        position += shift >> 3;
    }
}
