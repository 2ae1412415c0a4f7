using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>
/// LAZ's integer compressor. It codes the difference from a prediction as a magnitude (its number of bits), then as an
/// index among the differences of that magnitude. The caller keeps the low <paramref name="bitCount"/> bits.
/// </summary>
internal sealed class IntegerModel(ModelPool pool, int bitCount, int contextCount = 1)
{
    private const int ModelledBits = 8;

    private readonly ModelFamily magnitudes = new(pool, contextCount, bitCount + 1);
    private readonly SymbolModel?[] indexesByMagnitude = new SymbolModel[32];
    private readonly BitModel zeroOrOne = new();
    private readonly int unusedBits = 32 - bitCount;

    /// <summary>For fields off the hot path, where one shared body serves better than many inlined ones.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public int Code<TCoder>(ref TCoder coder, int value, int prediction, int context = 0)
        where TCoder : struct, ICoder => Code(ref coder, value, prediction, context, out _);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Code<TCoder>(ref TCoder coder, int value, int prediction, int context, out int magnitude)
        where TCoder : struct, ICoder
    {
        int difference = TCoder.Encodes ? (value - prediction) << unusedBits >> unusedBits : 0;
        magnitude = coder.Symbol(magnitudes[context], TCoder.Encodes ? MagnitudeOf(difference) : 0);
        if (magnitude == 0)
        {
            return prediction + coder.Bit(zeroOrOne, difference);
        }

        if (magnitude == 32)
        {
            return prediction + int.MinValue;
        }

        // Negative differences come first; the top bit of the index marks a positive one.
        int index = difference - 1 + ((difference >> 31) & (1 << magnitude));
        index = CodeIndex(ref coder, magnitude, index);
        return prediction + index + 1 - ((1 - (index >> (magnitude - 1))) << magnitude);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int MagnitudeOf(int difference)
    {
        int below = difference - 1;
        int size = difference == int.MinValue ? difference : below ^ (below >> 31);
        return 32 - BitOperations.LeadingZeroCount((uint)size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CodeIndex<TCoder>(ref TCoder coder, int magnitude, int index)
        where TCoder : struct, ICoder
    {
        int excess = magnitude - ModelledBits;
        int rawBits = excess & ~(excess >> 31);
        int high = coder.Symbol(indexesByMagnitude[magnitude] ?? CreateIndexModel(magnitude), index >> rawBits);
        if (excess <= 0)
        {
            return high;
        }

        return high << excess | (int)RawBits.Code(ref coder, excess, (uint)(index & ((1 << excess) - 1)));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private SymbolModel CreateIndexModel(int magnitude) =>
        indexesByMagnitude[magnitude] = pool.Take(1 << Math.Min(magnitude, ModelledBits));
}
