using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Geometry.Grids;

/// <summary>
/// Separable filters on a sheet without empty cells. Results are arbitrary within a filter's radius of the edge. All
/// others are the same to the bit wherever they lie in the sheet.
/// </summary>
internal static class SheetFilters
{
    /// <summary>Returns the weights of a Gaussian from its centre outwards. Both sides add up to 1.</summary>
    public static float[] Gaussian(double deviation, int radius)
    {
        double[] weights =
            [.. Enumerable.Range(0, radius + 1).Select(at => Math.Exp(-Math.Pow(at / deviation, 2) / 2))];
        double sum = 2 * weights.Sum() - weights[0];
        return [.. weights.Select(weight => (float)(weight / sum))];
    }

    /// <param name="weights">As from <see cref="Gaussian"/>.</param>
    public static Sheet Blur(this Sheet sheet, float[] weights) => Filter<WeightedSum>(sheet, weights);

    /// <summary>Returns the greatest value in a square.</summary>
    public static Sheet Greatest(this Sheet sheet, int radius) => Filter<Maximum>(sheet, new float[radius + 1]);

    /// <summary>Returns the least value in a square.</summary>
    public static Sheet Least(this Sheet sheet, int radius) => Filter<Minimum>(sheet, new float[radius + 1]);

    private static Sheet Filter<TRule>(Sheet sheet, float[] weights)
        where TRule : struct, IRule
    {
        using Sheet alongRows = Sweep<TRule>(sheet, weights, 1);
        return Sweep<TRule>(alongRows, weights, sheet.Width);
    }

    /// <summary>Rows are taken as one long line, so that no cell needs a rule of its own.</summary>
    /// <param name="stride">The distance in memory to a cell's neighbour.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet Sweep<TRule>(Sheet sheet, float[] weights, int stride)
        where TRule : struct, IRule
    {
        var result = new Sheet(sheet.Width, sheet.Height, 0);
        ReadOnlySpan<float> cells = sheet.Cells;
        Span<float> filtered = result.Cells;
        int reach = (weights.Length - 1) * stride;
        int last = cells.Length - reach - Vector<float>.Count;
        for (int next = reach; reach <= last && next < last + Vector<float>.Count; next += Vector<float>.Count)
        {
            // The last vector may overlap the one before. These bounds keep every neighbour inside the sheet.
            int index = Math.Min(next, last);
            ref float centre = ref Unsafe.Add(ref MemoryMarshal.GetReference(cells), index);
            Vector<float> value = TRule.Start(Vector.LoadUnsafe(ref centre), weights[0]);
            nint offset = stride;
            for (int step = 1; step < weights.Length; step++, offset += stride)
            {
                value = TRule.Add(
                    value,
                    Vector.LoadUnsafe(ref Unsafe.Subtract(ref centre, offset)),
                    Vector.LoadUnsafe(ref Unsafe.Add(ref centre, offset)),
                    weights[step]);
            }

            value.CopyTo(filtered[index..]);
        }

        return result;
    }

    private interface IRule
    {
        static abstract Vector<float> Start(Vector<float> centre, float weight);

        static abstract Vector<float> Add(Vector<float> value, Vector<float> before, Vector<float> after, float weight);
    }

    private readonly struct WeightedSum : IRule
    {
        public static Vector<float> Start(Vector<float> centre, float weight) => centre * weight;

        public static Vector<float> Add(Vector<float> value, Vector<float> before, Vector<float> after, float weight) =>
            value + (before + after) * weight;
    }

    private readonly struct Maximum : IRule
    {
        public static Vector<float> Start(Vector<float> centre, float weight) => centre;

        public static Vector<float> Add(Vector<float> value, Vector<float> before, Vector<float> after, float weight) =>
            Vector.MaxNative(value, Vector.MaxNative(before, after));
    }

    private readonly struct Minimum : IRule
    {
        public static Vector<float> Start(Vector<float> centre, float weight) => centre;

        public static Vector<float> Add(Vector<float> value, Vector<float> before, Vector<float> after, float weight) =>
            Vector.MinNative(value, Vector.MinNative(before, after));
    }
}
