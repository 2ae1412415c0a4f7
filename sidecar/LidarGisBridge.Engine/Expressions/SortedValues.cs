using System.Runtime.CompilerServices;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>
/// A vector that can be asked for its values by rank, for all quantiles of it at once. Values are dealt into buckets,
/// and only a bucket that is asked for is sorted. Beyond a few megabytes they go to disk, and stay exact.
/// </summary>
internal sealed class SortedValues : Accumulator
{
    private const int MostInMemory = 1 << 20;
    private const int ValuesPerBucket = 4;

    private double[] values = new double[64];
    private double[] dealt = [];
    private int[] ends = [];
    private bool[] isSorted = [];
    private int held;
    private int bucketCount;
    private SortedRuns? runs;
    private bool hasMissing;

    private long Count => held + (runs?.Count ?? 0);

    public override void Begin(ReadOnlySpan<Register> arguments)
    {
        runs?.Delete();
        (held, runs, hasMissing) = (0, null, false);
    }

    public override void Add(ReadOnlySpan<Register> arguments)
    {
        ReadOnlySpan<double> slice = arguments[0].Values;
        if (held + slice.Length > MostInMemory)
        {
            Spill();
        }

        if (held + slice.Length > values.Length)
        {
            Array.Resize(ref values, Math.Min(2 * (held + slice.Length), MostInMemory));
        }

        slice.CopyTo(values.AsSpan(held));
        held += slice.Length;
    }

    public override double End()
    {
        if (runs is null)
        {
            FillBuckets();
        }
        else
        {
            Spill();
        }

        return Count;
    }

    /// <summary>Returns the quantile of type 7 of Hyndman and Fan (1996), as R does.</summary>
    public double Quantile(double probability)
    {
        if (hasMissing || Count == 0 || !(probability >= 0 && probability <= 1))
        {
            return double.NaN;
        }

        double rank = (Count - 1) * probability;
        if (Math.Abs(rank - Math.Round(rank)) <= 1e-9)
        {
            return At((long)Math.Round(rank));
        }

        (double below, double above) = (At((long)rank), At((long)rank + 1));
        return below == above ? below : below + (rank - Math.Floor(rank)) * (above - below);
    }

    public double CountDistinct()
    {
        if (hasMissing || runs is not null)
        {
            return hasMissing ? double.NaN : runs!.CountDistinct();
        }

        for (int bucket = 0; bucket < bucketCount; bucket++)
        {
            Sort(bucket);
        }

        int count = Math.Min(held, 1);
        for (int index = 1; index < held; index++)
        {
            count += dealt[index] != dealt[index - 1] ? 1 : 0;
        }

        return count;
    }

    private double At(long rank)
    {
        if (runs is not null)
        {
            return runs.At(rank);
        }

        (int low, int high) = (0, bucketCount - 1);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = ends[middle] > rank ? (low, middle) : (middle + 1, high);
        }

        Sort(low);
        return dealt[rank];
    }

    private void Sort(int bucket)
    {
        if (!isSorted[bucket])
        {
            dealt.AsSpan((bucket == 0 ? 0 : ends[bucket - 1])..ends[bucket]).Sort();
            isSorted[bucket] = true;
        }
    }

    private void Spill()
    {
        FillBuckets();
        for (int bucket = 0; bucket < bucketCount; bucket++)
        {
            Sort(bucket);
        }

        (runs ??= new SortedRuns(NewScratchFile())).Add(dealt.AsSpan(0, held));
        held = 0;
    }

    /// <summary>Sorts the values into buckets of equal width, by a counting sort.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillBuckets()
    {
        if (dealt.Length < values.Length)
        {
            dealt = new double[values.Length];
            ends = new int[values.Length / ValuesPerBucket + 2];
            isSorted = new bool[ends.Length];
        }

        ReadOnlySpan<double> all = values.AsSpan(0, held);
        (double least, double greatest) = RangeOf(all);
        double scale = held / ValuesPerBucket / (greatest - least);
        bool canSpread = !hasMissing && scale > 0 && double.IsFinite(scale);
        bucketCount = canSpread ? held / ValuesPerBucket + 1 : 1;
        Array.Clear(isSorted, 0, bucketCount);
        if (canSpread)
        {
            Spread(all, least, scale);
        }
        else
        {
            all.CopyTo(dealt);
            ends[0] = held;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Least, double Greatest) RangeOf(ReadOnlySpan<double> all)
    {
        (double least, double greatest, bool missing) = (double.MaxValue, double.MinValue, false);
        foreach (double value in all)
        {
            least = double.MinNative(least, value);
            greatest = double.MaxNative(greatest, value);
            missing |= double.IsNaN(value);
        }

        hasMissing |= missing;
        return (least, greatest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(ReadOnlySpan<double> all, double least, double scale)
    {
        Span<int> next = ends.AsSpan(0, bucketCount + 1);
        Span<double> target = dealt;
        next.Clear();
        foreach (double value in all)
        {
            next[double.ConvertToIntegerNative<int>((value - least) * scale) + 1]++;
        }

        for (int bucket = 1; bucket < next.Length; bucket++)
        {
            next[bucket] += next[bucket - 1];
        }

        // Filling moves each bucket's start to its end.
        foreach (double value in all)
        {
            target[next[double.ConvertToIntegerNative<int>((value - least) * scale)]++] = value;
        }
    }
}

/// <summary>Asks the <see cref="SortedValues"/> behind its first argument.</summary>
internal sealed class OrderStatistic(string name, Func<SortedValues, double, double> ask, params string[] parameters)
    : Function(name, parameters)
{
    public override void Apply(ReadOnlySpan<Register> arguments, Register result) => result.Resize(1)[0] =
        arguments[0].Accumulator is SortedValues sorted ? ask(sorted, arguments[^1].Values[0]) : double.NaN;
}
