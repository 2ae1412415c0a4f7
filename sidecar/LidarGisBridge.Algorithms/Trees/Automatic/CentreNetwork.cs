using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>
/// A perceptron with two hidden layers, which turns the <see cref="CrownCues"/> of a cell into how near it is to the
/// centre of a crown, and that crown's radius. tests/training fits its weights.
/// </summary>
internal static partial class CentreNetwork
{
    private const int FirstWidth = 32;
    private const int SecondWidth = 16;

    /// <summary>Returns a score from 0 to 1 and a radius in metres, for each of the cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (Vector<float> Score, Vector<float> Radius) Judge(ReadOnlySpan<Vector<float>> cues)
    {
        Span<Vector<float>> first = stackalloc Vector<float>[FirstWidth];
        Span<Vector<float>> second = stackalloc Vector<float>[SecondWidth];
        Apply(FirstLayer, cues, first);
        Apply(SecondLayer, first, second);

        ReadOnlySpan<float> weights = LastLayer;
        (Vector<float> logit, Vector<float> logRadius) = (new(weights[0]), new(weights[1]));
        for (int unit = 0; unit < second.Length; unit++)
        {
            logit += second[unit] * weights[2 + 2 * unit];
            logRadius += second[unit] * weights[3 + 2 * unit];
        }

        return (Vector<float>.One / (Vector<float>.One + Vector.Exp(-logit)), Vector.Exp(logRadius));
    }

    /// <summary>Computes eight units at a time, which keeps the processor's adders busy.</summary>
    /// <param name="weights">The biases of all units, then their weights for each input.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Apply(
        ReadOnlySpan<float> weights, ReadOnlySpan<Vector<float>> inputs, Span<Vector<float>> units)
    {
        for (int first = 0; first < units.Length; first += 8)
        {
            ReadOnlySpan<float> row = weights.Slice(first, 8);
            Vector<float> a = new(row[0]), b = new(row[1]), c = new(row[2]), d = new(row[3]);
            Vector<float> e = new(row[4]), f = new(row[5]), g = new(row[6]), h = new(row[7]);
            int start = first;
            foreach (Vector<float> input in inputs)
            {
                start += units.Length;
                row = weights.Slice(start, 8);
                a += input * row[0];
                b += input * row[1];
                c += input * row[2];
                d += input * row[3];
                e += input * row[4];
                f += input * row[5];
                g += input * row[6];
                h += input * row[7];
            }

            Span<Vector<float>> eight = units.Slice(first, 8);
            (eight[0], eight[1], eight[2], eight[3]) = (Rectify(a), Rectify(b), Rectify(c), Rectify(d));
            (eight[4], eight[5], eight[6], eight[7]) = (Rectify(e), Rectify(f), Rectify(g), Rectify(h));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Rectify(Vector<float> sum) => Vector.MaxNative(sum, Vector<float>.Zero);
}
