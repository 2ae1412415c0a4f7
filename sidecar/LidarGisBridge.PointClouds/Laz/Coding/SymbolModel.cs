using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>Adaptive probabilities of the symbols 0 to n - 1. They change only at a refresh.</summary>
internal sealed class SymbolModel
{
    public const int Precision = 15;
    private const uint Whole = 1 << Precision;

    /// <summary>Where each symbol's share of <see cref="Whole"/> starts, and at the end Whole itself.</summary>
    private readonly ushort[] starts;
    private readonly ushort[] counts;

    /// <summary>For decoding: the symbol at the start of each of several equal slices of <see cref="Whole"/>.</summary>
    private readonly ushort[] guesses;
    private readonly int sliceShift;
    private uint total;
    private int period;
    private int untilRefresh;

    public SymbolModel(int symbolCount, bool forDecoding)
    {
        int sliceBits = Math.Clamp(BitOperations.Log2((uint)symbolCount) + 3, 6, 10);
        sliceShift = Precision - sliceBits;
        starts = new ushort[symbolCount + 1];
        counts = new ushort[symbolCount];
        guesses = forDecoding ? new ushort[(1 << sliceBits) + Vector128<ushort>.Count] : [];
        starts[symbolCount] = (ushort)Whole;
        Array.Fill(counts, (ushort)1);
        total = (uint)symbolCount;
        period = (symbolCount + 6) >> 1;
        untilRefresh = period;
        Distribute();
    }

    /// <summary>The end of a symbol's interval. The last symbol also gets what rounding the unit left over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint EndOf(uint high, uint unit, uint width) =>
        unit * high + (high >> Precision) * (width & (Whole - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint StartOf(int symbol) => starts[symbol];

    /// <summary>The symbol whose share holds <paramref name="target"/>, and the ends of that share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(uint target, out uint low, out uint high)
    {
        if (target >= Whole)
        {
            target = Whole - 1;
        }

        ushort[] bounds = starts;
        int symbol = guesses[target >> sliceShift];
        while ((high = bounds[symbol + 1]) <= target)
        {
            symbol++;
        }

        low = bounds[symbol];
        return symbol;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(int symbol)
    {
        counts[symbol]++;
        if (--untilRefresh == 0)
        {
            Refresh();
        }
    }

    /// <summary>Takes the state of a model of the same size, which is quicker than building a new one.</summary>
    public void CopyFrom(SymbolModel other)
    {
        other.starts.AsSpan().CopyTo(starts);
        other.counts.AsSpan().CopyTo(counts);
        other.guesses.AsSpan().CopyTo(guesses);
        total = other.total;
        period = other.period;
        untilRefresh = other.untilRefresh;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Refresh()
    {
        total += (uint)period;
        if (total > Whole)
        {
            total = 0;
            foreach (ref ushort count in counts.AsSpan())
            {
                count = (ushort)((count + 1) >> 1);
                total += count;
            }
        }

        Distribute();
        period = Math.Min((5 * period) >> 2, 8 * (counts.Length + 6));
        untilRefresh = period;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Distribute()
    {
        uint scale = 0x80000000 / total;
        uint sum = 0;
        ReadOnlySpan<ushort> weights = counts;
        Span<ushort> bounds = starts.AsSpan(0, weights.Length);
        for (int symbol = 0; symbol < weights.Length; symbol++)
        {
            bounds[symbol] = (ushort)((scale * sum) >> (31 - Precision));
            sum += weights[symbol];
        }

        if (guesses.Length > 0)
        {
            FillGuesses();
        }
    }

    /// <summary>Each symbol writes whole vectors from its first slice on; later symbols overwrite the excess.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillGuesses()
    {
        Span<ushort> slices = guesses;
        int shift = sliceShift;
        int roundUp = (1 << shift) - 1;
        int slice = 0;
        Vector128<ushort> symbol = Vector128<ushort>.Zero;
        foreach (ushort high in starts.AsSpan(1))
        {
            int next = (high + roundUp) >> shift;
            do
            {
                symbol.CopyTo(slices.Slice(slice, Vector128<ushort>.Count));
                slice += Vector128<ushort>.Count;
            }
            while (slice < next);

            slice = next;
            symbol += Vector128<ushort>.One;
        }
    }
}
