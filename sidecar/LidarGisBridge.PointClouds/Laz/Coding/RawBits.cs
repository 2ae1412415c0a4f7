using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>Values without a model, in pieces that the coder's interval can hold, lowest first.</summary>
internal static class RawBits
{
    private const int LongestPiece = 19;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Code<TCoder>(ref TCoder coder, int bitCount, uint value)
        where TCoder : struct, ICoder
    {
        if (bitCount <= LongestPiece)
        {
            return coder.ShortRaw(bitCount, value);
        }

        // A copy keeps the caller's coder in registers: its address never reaches a call.
        TCoder copy = coder;
        value = CodeLong(ref copy, bitCount, value);
        coder = copy;
        return value;
    }

    public static long Code64<TCoder>(ref TCoder coder, long value)
        where TCoder : struct, ICoder
    {
        uint low = CodeLong(ref coder, 32, (uint)value);
        return (long)CodeLong(ref coder, 32, (uint)(value >> 32)) << 32 | low;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static uint CodeLong<TCoder>(ref TCoder coder, int bitCount, uint value)
        where TCoder : struct, ICoder
    {
        uint low = coder.ShortRaw(16, value & 0xFFFF);
        return coder.ShortRaw(bitCount - 16, value >> 16) << 16 | low;
    }
}
