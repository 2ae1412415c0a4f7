using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>
/// The values of one part of an expression. Its memory is kept from one evaluation to the next, and is padded to whole
/// vectors so that loops need no remainder.
/// </summary>
internal sealed class Register
{
    private double[] values = new double[Vector<double>.Count];

    public int Length { get; private set; }

    /// <summary>The accumulator that computes the register, if it holds the result of a reduction.</summary>
    public Accumulator? Accumulator { get; init; }

    public Span<double> Values => values.AsSpan(0, Length);

    public Span<Vector<double>> Vectors => MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan(0, Padded(Length)));

    /// <summary>Sets the number of values. Their content is arbitrary afterwards.</summary>
    public Span<double> Resize(int length)
    {
        if (length > values.Length)
        {
            values = new double[Padded(length + length / 2)];
        }

        Length = length;
        return Values;
    }

    /// <summary>Returns vector <paramref name="index"/> of the values. A single value fills every vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> VectorAt(int index) =>
        Length == 1 ? new Vector<double>(values[0]) : new Vector<double>(values, index * Vector<double>.Count);

    /// <summary>The values as whole vectors, for a loop that the padding must not disturb.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Vector<double>> PadWith(double neutral)
    {
        for (int index = Length; index < Padded(Length); index++)
        {
            values[index] = neutral;
        }

        return Vectors;
    }

    private static int Padded(int length) => (length + Vector<double>.Count - 1) & -Vector<double>.Count;
}
