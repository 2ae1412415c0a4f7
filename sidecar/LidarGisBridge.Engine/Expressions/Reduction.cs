using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>A function that makes one number of vectors.</summary>
/// <param name="Parameters">The vectors first, then single numbers.</param>
internal sealed record Reduction(string Name, Func<Accumulator> Create, params string[] Parameters)
{
    public int VectorCount { get; init; } = 1;
}

/// <summary>
/// A reduction at work. It gets its vectors slice by slice, so that a group of any size takes the same path, and is
/// used again for the next group without allocating.
/// </summary>
internal abstract class Accumulator
{
    /// <summary>Gives the path of a file for values that do not fit in memory.</summary>
    public Func<string> NewScratchFile { get; set; } = Path.GetTempFileName;

    /// <summary>Begins a group. Of the arguments, only the single numbers are valid yet.</summary>
    public abstract void Begin(ReadOnlySpan<Register> arguments);

    public abstract void Add(ReadOnlySpan<Register> arguments);

    public abstract double End();
}

internal sealed class Length : Accumulator
{
    private long count;

    public override void Begin(ReadOnlySpan<Register> arguments) => count = 0;

    public override void Add(ReadOnlySpan<Register> arguments) => count += arguments[0].Length;

    public override double End() => count;
}

/// <summary>The element at a position from 1.</summary>
internal sealed class ElementAt : Accumulator
{
    private double before;
    private double found;

    public override void Begin(ReadOnlySpan<Register> arguments) =>
        (before, found) = (Math.Floor(arguments[1].Values[0]) - 1, double.NaN);

    public override void Add(ReadOnlySpan<Register> arguments)
    {
        found = before >= 0 && before < arguments[0].Length ? arguments[0].Values[(int)before] : found;
        before -= arguments[0].Length;
    }

    public override double End() => found;
}

internal sealed class Extreme<TChoice> : Accumulator
    where TChoice : struct, IElementwise
{
    private Vector<double> best;
    private bool isEmpty;

    public override void Begin(ReadOnlySpan<Register> arguments) => isEmpty = true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Add(ReadOnlySpan<Register> arguments)
    {
        Register values = arguments[0];
        if (values.Length == 0)
        {
            return;
        }

        Vector<double> chosen = isEmpty ? new Vector<double>(values.Values[0]) : best;
        foreach (Vector<double> next in values.PadWith(values.Values[0]))
        {
            chosen = TChoice.Apply(chosen, next, default);
        }

        (best, isEmpty) = (chosen, false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double End()
    {
        Vector<double> chosen = best;
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            chosen = TChoice.Apply(chosen, new Vector<double>(best[lane]), default);
        }

        return isEmpty ? double.NaN : chosen[0];
    }
}

/// <summary>
/// A sum that carries its rounding errors along (Ogita, Rump and Oishi 2005). That makes it as good as R's extended
/// precision: the mean of equal values is that value, and the width of the processor's vectors does not show.
/// </summary>
internal sealed class Sum : Accumulator
{
    private Vector<double> sums;
    private Vector<double> errors;
    private long count;

    public bool GivesMean { get; init; }

    public override void Begin(ReadOnlySpan<Register> arguments) => (sums, errors, count) = (default, default, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Add(ReadOnlySpan<Register> arguments)
    {
        (Vector<double> sum, Vector<double> error) = (sums, errors);
        foreach (Vector<double> next in arguments[0].PadWith(0))
        {
            Vector<double> rounded = sum + next;
            Vector<double> taken = rounded - sum;
            error += sum - (rounded - taken) + (next - taken);
            sum = rounded;
        }

        (sums, errors) = (sum, error);
        count += arguments[0].Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double End()
    {
        (double sum, double error) = (0, Vector.Sum(errors));
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            double rounded = sum + sums[lane];
            double taken = rounded - sum;
            error += sum - (rounded - taken) + (sums[lane] - taken);
            sum = rounded;
        }

        double divisor = GivesMean ? count : 1;
        double quotient = sum / divisor;
        return double.IsFinite(quotient)
            ? quotient + (Math.FusedMultiplyAdd(-quotient, divisor, sum) + error) / divisor
            : quotient;
    }
}

/// <summary>The Shannon entropy of heights in layers, as a fraction of the most that so many layers allow.</summary>
internal sealed class Entropy : Accumulator
{
    private const int MostLayers = 1_000_000;

    private long[] counts = [];
    private double thickness;
    private int layers;
    private bool isMissing;

    public override void Begin(ReadOnlySpan<Register> arguments)
    {
        thickness = arguments[1].Values[0];
        double top = arguments[2].Values[0];
        isMissing = !(thickness > 0 && top >= 2 * thickness);
        double wanted = isMissing ? 0 : Math.Ceiling(top / thickness);
        layers = wanted <= MostLayers
            ? (int)wanted
            : throw new JobException($"An entropy would have more than {MostLayers:N0} layers; make them thicker.");
        counts = counts.Length > layers ? counts : new long[layers + 1];
        Array.Clear(counts, 0, layers + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Add(ReadOnlySpan<Register> arguments)
    {
        foreach (double height in isMissing ? [] : arguments[0].Values)
        {
            if (!(height >= 0))
            {
                isMissing = true;
                return;
            }

            // The borders are the products, which the rounded quotient can miss by one.
            double layer = Math.Floor(height / thickness);
            layer += (height >= (layer + 1) * thickness ? 1 : 0) - (height < layer * thickness ? 1 : 0);
            counts[(int)double.MinNative(layer, layers)]++;
        }
    }

    public override double End()
    {
        (double total, double entropy) = (0, 0);
        foreach (long count in counts.AsSpan(0, layers))
        {
            total += count;
        }

        foreach (long count in counts.AsSpan(0, layers))
        {
            entropy -= count == 0 ? 0 : count / total * Math.Log(count / total);
        }

        return isMissing || total == 0 ? double.NaN : entropy / Math.Log(layers);
    }
}
