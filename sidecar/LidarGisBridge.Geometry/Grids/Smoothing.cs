using System.Numerics;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.Geometry.Grids;

/// <summary>Averages over a sheet without empty cells. Beyond its edge, the nearest cell counts.</summary>
internal static class Smoothing
{
    /// <summary>Twice the mean of a square, which gives weights that fall to zero at twice the radius.</summary>
    public static Sheet Tent(Sheet sheet, int radius)
    {
        using Sheet once = Mean(sheet, radius);
        return Mean(once, radius);
    }

    /// <summary>Each sum starts afresh, so that its rounding does not depend on where the sheet begins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet Mean(Sheet sheet, int radius)
    {
        var means = new Sheet(sheet.Width, sheet.Height, 0);
        using var scratch = new Sheet(sheet.Width + 2 * radius, 1, 0);
        Span<float> padded = scratch.Cells;
        Span<float> line = padded.Slice(radius, sheet.Width);
        float weight = 1f / (2 * radius + 1);
        for (int row = 0; row < sheet.Height; row++)
        {
            line.Clear();
            for (int other = row - radius; other <= row + radius; other++)
            {
                Add(line, sheet.Row(Math.Clamp(other, 0, sheet.Height - 1)), weight);
            }

            padded[..radius].Fill(line[0]);
            padded[^radius..].Fill(line[^1]);
            for (int shift = 0; shift <= 2 * radius; shift++)
            {
                Add(means.Row(row), padded[shift..], weight);
            }
        }

        return means;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Span<float> sums, ReadOnlySpan<float> values, float weight)
    {
        int index = 0;
        for (; index + Vector<float>.Count <= sums.Length; index += Vector<float>.Count)
        {
            (new Vector<float>(sums[index..]) + weight * new Vector<float>(values[index..])).CopyTo(sums[index..]);
        }

        for (; index < sums.Length; index++)
        {
            sums[index] += weight * values[index];
        }
    }
}
