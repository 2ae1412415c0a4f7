using System.Numerics;
using System.Runtime.CompilerServices;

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
        (int lanes, int reach) = (Vector<float>.Count, (weights.Length - 1) * stride);
        var result = new Sheet(sheet.Width, sheet.Height);
        Span<float> filtered = result.Cells;
        int last = filtered.Length - reach - 4 * lanes;
        if (last < reach)
        {
            SweepShort<TRule>(sheet.Cells, weights, stride, filtered);
            return result;
        }

        filtered[..reach].Clear();
        filtered[^reach..].Clear();
        for (int next = reach; next < last + 4 * lanes; next += 4 * lanes)
        {
            // The last vectors may overlap those before. These bounds keep every neighbour inside the sheet.
            int index = Math.Min(next, last);
            FilterFour<TRule>(ref sheet.Cells[index], weights, stride, ref filtered[index]);
        }

        return result;
    }

    /// <summary>Four vectors at a time keep the processor's adders busy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FilterFour<TRule>(ref float centre, float[] weights, int stride, ref float target)
        where TRule : struct, IRule
    {
        ref Vector<float> own = ref Unsafe.As<float, Vector<float>>(ref centre);
        Vector<float> weight = new(weights[0]);
        Vector<float> a = TRule.Start(own, weight), b = TRule.Start(Unsafe.Add(ref own, 1), weight);
        Vector<float> c = TRule.Start(Unsafe.Add(ref own, 2), weight), d = TRule.Start(Unsafe.Add(ref own, 3), weight);
        nint offset = stride;
        for (int step = 1; step < weights.Length; step++, offset += stride)
        {
            ref Vector<float> before = ref Unsafe.As<float, Vector<float>>(ref Unsafe.Subtract(ref centre, offset));
            ref Vector<float> after = ref Unsafe.As<float, Vector<float>>(ref Unsafe.Add(ref centre, offset));
            weight = new(weights[step]);
            a = TRule.Add(a, before, after, weight);
            b = TRule.Add(b, Unsafe.Add(ref before, 1), Unsafe.Add(ref after, 1), weight);
            c = TRule.Add(c, Unsafe.Add(ref before, 2), Unsafe.Add(ref after, 2), weight);
            d = TRule.Add(d, Unsafe.Add(ref before, 3), Unsafe.Add(ref after, 3), weight);
        }

        ref Vector<float> four = ref Unsafe.As<float, Vector<float>>(ref target);
        (four, Unsafe.Add(ref four, 1), Unsafe.Add(ref four, 2), Unsafe.Add(ref four, 3)) = (a, b, c, d);
    }

    /// <summary>A sheet that is too short for four vectors is filtered as the start of a longer one.</summary>
    private static void SweepShort<TRule>(ReadOnlySpan<float> cells, float[] weights, int stride, Span<float> filtered)
        where TRule : struct, IRule
    {
        using var longer = new Sheet(2 * weights.Length * stride + 4 * Vector<float>.Count, 1, 0);
        cells.CopyTo(longer.Cells);
        using Sheet swept = Sweep<TRule>(longer, weights, stride);
        swept.Cells[..cells.Length].CopyTo(filtered);
    }

    private interface IRule
    {
        static abstract Vector<float> Start(Vector<float> centre, Vector<float> weight);

        static abstract Vector<float> Add(
            Vector<float> value, Vector<float> before, Vector<float> after, Vector<float> weight);
    }

    private readonly struct WeightedSum : IRule
    {
        public static Vector<float> Start(Vector<float> centre, Vector<float> weight) => centre * weight;

        public static Vector<float> Add(
            Vector<float> value, Vector<float> before, Vector<float> after, Vector<float> weight) =>
            value + (before + after) * weight;
    }

    private readonly struct Maximum : IRule
    {
        public static Vector<float> Start(Vector<float> centre, Vector<float> weight) => centre;

        public static Vector<float> Add(
            Vector<float> value, Vector<float> before, Vector<float> after, Vector<float> weight) =>
            Vector.MaxNative(value, Vector.MaxNative(before, after));
    }

    private readonly struct Minimum : IRule
    {
        public static Vector<float> Start(Vector<float> centre, Vector<float> weight) => centre;

        public static Vector<float> Add(
            Vector<float> value, Vector<float> before, Vector<float> after, Vector<float> weight) =>
            Vector.MinNative(value, Vector.MinNative(before, after));
    }
}
