using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>Adaptive probabilities of the symbols 0 to n - 1. They change only at a refresh.</summary>
/// <remarks>
/// The tables lie inside the object, at the size of the largest model. That saves a load for each table and leaves only
/// comparisons with constants as bounds checks; the part that a smaller model does not use never enters the cache.
/// </remarks>
internal sealed class SymbolModel
{
    public const int Precision = 15;

    private const int Whole = 1 << Precision;
    private const int MostSymbols = 516;
    private const int MostSliceBits = 10;

    /// <summary>
    /// What rounding the coder's unit leaves over belongs to the last symbol, so a target can exceed the whole by this.
    /// </summary>
    private const int MostExcess = 64;

    private readonly int symbolCount;
    private readonly int sliceShift;
    private readonly bool isForDecoding;
    private uint total;
    private int period;
    private int untilRefresh;
    private Shares shares;
    private Guesses guesses;

    public SymbolModel(int symbolCount, bool forDecoding)
    {
        (this.symbolCount, isForDecoding) = (symbolCount, forDecoding);
        sliceShift = Precision - Math.Clamp(BitOperations.Log2((uint)symbolCount) + 3, 6, MostSliceBits);
        shares[..symbolCount].Fill(new Share { Count = 1 });
        shares[symbolCount - 1].Leftover = Whole - 1;
        shares[symbolCount].Start = ushort.MaxValue;
        total = (uint)symbolCount;
        period = (symbolCount + 6) >> 1;
        untilRefresh = period;
        Distribute();
    }

    /// <summary>The symbol with more than half of the whole, if there is one.</summary>
    public int Commonest { get; private set; }

    private int SliceCount => isForDecoding ? ((Whole + MostExcess) >> sliceShift) + 1 : 0;

    public ref Share this[int symbol]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref shares[symbol];
    }

    /// <summary>The symbol whose share holds <paramref name="target"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(uint target)
    {
        int symbol = guesses[(int)(target >> sliceShift)];
        while (shares[symbol + 1].Start <= target)
        {
            symbol++;
        }

        return symbol;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(ref Share share)
    {
        share.Count++;
        if (--untilRefresh == 0)
        {
            Refresh();
        }
    }

    /// <summary>Takes the state of a model of the same size, which is quicker than building a new one.</summary>
    public void CopyFrom(SymbolModel other)
    {
        other.shares[..(symbolCount + 1)].CopyTo(shares);
        other.guesses[..SliceCount].CopyTo(guesses);
        Commonest = other.Commonest;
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
            foreach (ref Share share in shares[..symbolCount])
            {
                share.Count = (ushort)((share.Count + 1) >> 1);
                total += share.Count;
            }
        }

        Distribute();
        period = Math.Min((5 * period) >> 2, 8 * (symbolCount + 6));
        untilRefresh = period;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Distribute()
    {
        uint scale = 0x80000000 / total;
        (uint sum, uint start) = (0, 0);
        foreach (ref Share share in shares[..symbolCount])
        {
            sum += share.Count;
            uint end = (scale * sum) >> (31 - Precision);
            (share.Start, share.Size, start) = ((ushort)start, (ushort)(end - start), end);
        }

        ref Share last = ref shares[symbolCount - 1];
        last.Size = (ushort)(Whole - last.Start);
        if (isForDecoding)
        {
            FillGuesses();
            Commonest = Find(Whole / 2);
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
        Vector<ushort> symbol = Vector<ushort>.Zero;
        foreach (ref Share following in shares[1..symbolCount])
        {
            int next = (following.Start + roundUp) >> shift;
            do
            {
                symbol.CopyTo(slices.Slice(slice, Vector<ushort>.Count));
                slice += Vector<ushort>.Count;
            }
            while (slice < next);

            slice = next;
            symbol += Vector<ushort>.One;
        }

        slices[slice..SliceCount].Fill((ushort)(symbolCount - 1));
    }

    /// <summary>A symbol's part of the whole, and how often the symbol has occurred.</summary>
    internal struct Share
    {
        public ushort Start;
        public ushort Size;

        /// <summary>For the last symbol, the bits of the coder's width that rounding its unit leaves over.</summary>
        public ushort Leftover;
        public ushort Count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly uint WidthWithin(uint width) => (width >> Precision) * Size + (width & Leftover);
    }

    [InlineArray(MostSymbols + 1)]
    private struct Shares
    {
        private Share first;
    }

    /// <summary>The symbol at the start of each of several equal slices of the whole, and room for a vector.</summary>
    [InlineArray((1 << MostSliceBits) + 40)]
    private struct Guesses
    {
        private ushort first;
    }
}
