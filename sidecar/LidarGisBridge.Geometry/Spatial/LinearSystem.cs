using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LidarGisBridge.Geometry.Spatial;

internal static class LinearSystem
{
    /// <summary>A pivot this small, beside entries of about 1, is taken for zero.</summary>
    private const double Singular = 1e-11;

    /// <summary>
    /// Returns the length of a row of a system with this many unknowns. It is a whole number of vectors.
    /// </summary>
    public static int WidthFor(int size) => (size / Lanes.Count + 1) * Lanes.Count;

    /// <summary>
    /// Gaussian elimination with partial pivoting. It returns false when there is no single solution.
    /// </summary>
    /// <param name="rows">
    /// Each equation's coefficients, then its right-hand side, then zeros up to <see cref="WidthFor"/>. They are
    /// overwritten.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TrySolve(Span<double> rows, Span<double> solution)
    {
        (int size, int width) = (solution.Length, WidthFor(solution.Length));
        rows = rows[..(size * width)];
        Span<Lanes> vectors = MemoryMarshal.Cast<double, Lanes>(rows);
        int across = width / Lanes.Count;
        for (int column = 0; column < size; column++)
        {
            // Whole vectors also change entries on the left of the column, which are not read again.
            (int first, int length) = (column / Lanes.Count, across - column / Lanes.Count);
            Span<Lanes> pivot = vectors.Slice(column * across + first, length);
            Swap(pivot, vectors.Slice(LargestBelow(rows, width, column) * across + first, length));
            if (!(Math.Abs(rows[column * width + column]) > Singular))
            {
                return false;
            }

            double reciprocal = 1 / rows[column * width + column];
            for (int row = column + 1; row < size; row++)
            {
                Subtract(vectors.Slice(row * across + first, length), rows[row * width + column] * reciprocal, pivot);
            }
        }

        Substitute(rows, width, solution);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LargestBelow(ReadOnlySpan<double> rows, int width, int column)
    {
        (int largest, double size) = (column, 0);
        for (int row = column, at = column * width + column; at < rows.Length; row++, at += width)
        {
            double own = Math.Abs(rows[at]);
            largest += (row - largest) & -(own > size ? 1 : 0);
            size = double.MaxNative(size, own);
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(Span<Lanes> first, Span<Lanes> second)
    {
        for (int index = 0; index < first.Length; index++)
        {
            (first[index], second[index]) = (second[index], first[index]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(Span<Lanes> target, double factor, ReadOnlySpan<Lanes> row)
    {
        for (int index = 0; index < target.Length; index++)
        {
            target[index] -= factor * row[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Substitute(ReadOnlySpan<double> rows, int width, Span<double> solution)
    {
        for (int row = solution.Length - 1; row >= 0; row--)
        {
            ReadOnlySpan<double> equation = rows.Slice(row * width, solution.Length + 1);
            double rest = equation[^1];
            for (int column = solution.Length - 1; column > row; column--)
            {
                rest -= equation[column] * solution[column];
            }

            solution[row] = rest / equation[row];
        }
    }
}
