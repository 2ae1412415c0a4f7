using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Laz.Coding;

namespace LidarGisBridge.PointClouds.Laz.Items;

internal static class ByteSteps
{
    /// <summary>Codes a byte as its difference from a prediction, modulo 256.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte Code<TCoder>(ref TCoder coder, SymbolModel model, byte value, int prediction)
        where TCoder : struct, ICoder => (byte)(prediction + coder.Symbol(model, (byte)(value - prediction)));

    /// <summary>Bit i is set when byte i differs.</summary>
    public static int ChangeMask(ReadOnlySpan<byte> previous, ReadOnlySpan<byte> current)
    {
        int mask = 0;
        for (int index = 0; index < current.Length; index++)
        {
            mask |= (current[index] != previous[index] ? 1 : 0) << index;
        }

        return mask;
    }
}
