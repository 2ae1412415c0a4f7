using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Geometry.Grids;

/// <summary>Grey-scale morphology on a sheet without empty cells. What lies beyond its edge plays no part.</summary>
internal static class Morphology
{
    /// <summary>Takes away whatever a disc cannot reach from below.</summary>
    public static Sheet Open(Sheet sheet, int radius)
    {
        using Sheet eroded = Erode(sheet, radius);
        eroded.Negate();
        Sheet opened = Erode(eroded, radius);
        opened.Negate();
        return opened;
    }

    /// <summary>
    /// The least value within a disc. Each row is widened step by step, and handed to the rows whose chord of the disc
    /// is that wide (Urbach and Wilkinson 2008), so the cost grows with the radius and not with the area.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Sheet Erode(Sheet sheet, int radius)
    {
        var eroded = new Sheet(sheet.Width, sheet.Height, float.PositiveInfinity);
        using var scratch = new Sheet(sheet.Width, 1, 0);
        Span<float> widened = scratch.Cells;
        for (int row = 0; row < sheet.Height; row++)
        {
            ReadOnlySpan<float> source = sheet.Row(row);
            source.CopyTo(widened);
            for (int rise = radius, half = 0; rise >= 0; rise--)
            {
                while ((half + 1) * (half + 1) + rise * rise <= radius * radius && ++half < source.Length)
                {
                    Lower(widened[half..], source);
                    Lower(widened[..^half], source[half..]);
                }

                Lower(row >= rise ? eroded.Row(row - rise) : [], widened);
                Lower(row + rise < sheet.Height ? eroded.Row(row + rise) : [], widened);
            }
        }

        return eroded;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Lower(Span<float> target, ReadOnlySpan<float> limits)
    {
        Span<Vector<float>> wide = MemoryMarshal.Cast<float, Vector<float>>(target);
        ReadOnlySpan<Vector<float>> wideLimits = MemoryMarshal.Cast<float, Vector<float>>(limits)[..wide.Length];
        for (int index = 0; index < wide.Length; index++)
        {
            wide[index] = Vector.MinNative(wide[index], wideLimits[index]);
        }

        for (int index = wide.Length * Vector<float>.Count; index < target.Length; index++)
        {
            target[index] = float.MinNative(target[index], limits[index]);
        }
    }
}
