using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Spatial;

internal static class LinearSystem
{
    /// <summary>A pivot this small, beside entries of about 1, is taken for zero.</summary>
    private const double Singular = 1e-11;

    /// <summary>Gaussian elimination with partial pivoting. False when there is no single solution.</summary>
    /// <param name="rows">Each equation's coefficients, then its right-hand side. They are overwritten.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TrySolve(Span<double> rows, Span<double> solution)
    {
        (int size, int width) = (solution.Length, solution.Length + 1);
        for (int column = 0; column < size; column++)
        {
            Span<double> pivot = rows.Slice(column * width, width)[column..];
            Span<double> largest = rows.Slice(LargestBelow(rows, width, column) * width, width)[column..];
            for (int index = 0; index < pivot.Length; index++)
            {
                (pivot[index], largest[index]) = (largest[index], pivot[index]);
            }

            if (!(Math.Abs(pivot[0]) > Singular))
            {
                return false;
            }

            double reciprocal = 1 / pivot[0];
            for (int row = column + 1; row < size; row++)
            {
                Span<double> target = rows.Slice(row * width + column, pivot.Length);
                Subtract(target, target[0] * reciprocal, pivot);
            }
        }

        Substitute(rows, solution);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LargestBelow(ReadOnlySpan<double> rows, int width, int column)
    {
        int largest = column;
        for (int row = column + 1; row < width - 1; row++)
        {
            largest = Math.Abs(rows[row * width + column]) > Math.Abs(rows[largest * width + column]) ? row : largest;
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(Span<double> target, double factor, ReadOnlySpan<double> row)
    {
        for (int index = 1; index < target.Length; index++)
        {
            target[index] -= factor * row[index];
        }
    }

    private static void Substitute(ReadOnlySpan<double> rows, Span<double> solution)
    {
        for (int row = solution.Length - 1; row >= 0; row--)
        {
            ReadOnlySpan<double> equation = rows.Slice(row * (solution.Length + 1), solution.Length + 1);
            double rest = equation[^1];
            for (int column = row + 1; column < solution.Length; column++)
            {
                rest -= equation[column] * solution[column];
            }

            solution[row] = rest / equation[row];
        }
    }
}
