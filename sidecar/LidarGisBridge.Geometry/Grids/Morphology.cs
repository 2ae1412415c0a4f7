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
        using var padded = new Sheet(sheet.Width + 2 * radius, 1, float.PositiveInfinity);
        using var scratch = new Sheet(sheet.Width, 2, 0);
        Span<float> widened = scratch.Row(0);
        Span<float> beyondEdge = scratch.Row(1);
        for (int row = 0; row < sheet.Height; row++)
        {
            sheet.Row(row).CopyTo(padded.Cells[radius..]);
            sheet.Row(row).CopyTo(widened);
            for (int rise = radius, half = 0; rise >= 0; rise--)
            {
                while ((half + 1) * (half + 1) + rise * rise <= radius * radius)
                {
                    half++;
                    Widen(widened, padded.Cells[(radius - half)..], padded.Cells[(radius + half)..]);
                }

                HandOn(
                    widened,
                    row >= rise ? eroded.Row(row - rise) : beyondEdge,
                    row + rise < sheet.Height ? eroded.Row(row + rise) : beyondEdge);
            }
        }

        return eroded;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen(Span<float> row, ReadOnlySpan<float> west, ReadOnlySpan<float> east)
    {
        Span<Vector<float>> own = MemoryMarshal.Cast<float, Vector<float>>(row);
        ReadOnlySpan<Vector<float>> first = MemoryMarshal.Cast<float, Vector<float>>(west)[..own.Length];
        ReadOnlySpan<Vector<float>> second = MemoryMarshal.Cast<float, Vector<float>>(east)[..own.Length];
        for (int index = 0; index < own.Length; index++)
        {
            own[index] = Vector.MinNative(own[index], Vector.MinNative(first[index], second[index]));
        }

        for (int index = own.Length * Vector<float>.Count; index < row.Length; index++)
        {
            row[index] = float.MinNative(row[index], float.MinNative(west[index], east[index]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void HandOn(ReadOnlySpan<float> row, Span<float> north, Span<float> south)
    {
        ReadOnlySpan<Vector<float>> own = MemoryMarshal.Cast<float, Vector<float>>(row);
        Span<Vector<float>> first = MemoryMarshal.Cast<float, Vector<float>>(north)[..own.Length];
        Span<Vector<float>> second = MemoryMarshal.Cast<float, Vector<float>>(south)[..own.Length];
        for (int index = 0; index < own.Length; index++)
        {
            Vector<float> limit = own[index];
            first[index] = Vector.MinNative(first[index], limit);
            second[index] = Vector.MinNative(second[index], limit);
        }

        for (int index = own.Length * Vector<float>.Count; index < row.Length; index++)
        {
            north[index] = float.MinNative(north[index], row[index]);
            south[index] = float.MinNative(south[index], row[index]);
        }
    }
}
