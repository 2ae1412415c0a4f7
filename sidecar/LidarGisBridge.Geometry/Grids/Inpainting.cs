using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;

namespace LidarGisBridge.Geometry.Grids;

/// <summary>Fills the empty cells of a sheet. One that has no value at all stays so.</summary>
internal static class Inpainting
{
    private const int Sweeps = 24;
    private const float Overshoot = 1.6f;

    /// <summary>
    /// Like a membrane held by the known cells: Laplace's equation. A sheet of half the size is solved first, which
    /// leaves only local errors for a fixed number of sweeps, however wide a lake is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Smoothly(Sheet sheet)
    {
        Span<float> cells = sheet.Cells;
        int emptyCount = cells.Count(float.NaN);
        if (emptyCount == 0 || emptyCount == cells.Length)
        {
            return;
        }

        using Sheet coarse = Halve(sheet);
        Smoothly(coarse);

        // Cells of one colour of a chessboard do not touch, so each update need not wait for the one before.
        using var empty = new PooledArray<(int Column, int Row)>(emptyCount);
        (int front, int back) = (0, emptyCount);
        for (int index = 0; index < cells.Length; index++)
        {
            if (float.IsNaN(cells[index]))
            {
                (int row, int column) = Math.DivRem(index, sheet.Width);
                empty[(row + column) % 2 == 0 ? front++ : --back] = (column, row);
                cells[index] = (float)coarse.Bilinear(column / 2.0 - 0.25, row / 2.0 - 0.25);
            }
        }

        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            Relax(sheet, empty.Span);
        }
    }

    /// <summary>
    /// With the value of the nearest known cell, found by handing sources on in two sweeps (Danielsson 1980).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FromNearest(Sheet sheet)
    {
        Span<float> cells = sheet.Cells;
        using var buffer = new PooledArray<int>(cells.Length);
        Span<int> sources = buffer.Span;
        for (int index = 0; index < cells.Length; index++)
        {
            sources[index] = float.IsNaN(cells[index]) ? -1 : index;
        }

        foreach (int direction in (ReadOnlySpan<int>)[1, -1])
        {
            for (int done = 0; done < sheet.Height; done++)
            {
                int row = direction > 0 ? done : sheet.Height - 1 - done;
                HandOn(sources, sheet.Width, row, done > 0 ? row - direction : row, 1);
                HandOn(sources, sheet.Width, row, done > 0 ? row - direction : row, -1);
            }
        }

        for (int index = 0; index < cells.Length; index++)
        {
            cells[index] = sources[index] < 0 ? float.NaN : cells[sources[index]];
        }
    }

    /// <summary>
    /// Each cell of a row takes the nearer of its own source, that in the row before, and that of the cell before.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void HandOn(Span<int> sources, int width, int row, int earlierRow, int direction)
    {
        int previous = -1;
        for (int done = 0; done < width; done++)
        {
            int column = direction > 0 ? done : width - 1 - done;
            long Distance(int source) => source < 0
                ? long.MaxValue
                : (long)(source % width - column) * (source % width - column) + (long)(source / width - row)
                * (source / width - row);

            ref int own = ref sources[row * width + column];
            if (own != row * width + column)
            {
                int across = sources[earlierRow * width + column];
                own = Distance(across) < Distance(own) ? across : own;
                own = Distance(previous) < Distance(own) ? previous : own;
            }

            previous = own;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Relax(Sheet sheet, ReadOnlySpan<(int Column, int Row)> empty)
    {
        Span<float> cells = sheet.Cells;
        (int width, int height) = (sheet.Width, sheet.Height);
        foreach ((int column, int row) in empty)
        {
            int index = row * width + column;
            float around = cells[column > 0 ? index - 1 : index] + cells[column < width - 1 ? index + 1 : index]
                + cells[row > 0 ? index - width : index] + cells[row < height - 1 ? index + width : index];
            cells[index] += Overshoot * (0.25f * around - cells[index]);
        }
    }

    /// <summary>Each cell is the mean of those of its four that are known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Sheet Halve(Sheet sheet)
    {
        var coarse = new Sheet((sheet.Width + 1) / 2, (sheet.Height + 1) / 2, 0);
        Span<float> cells = coarse.Cells;
        for (int index = 0; index < cells.Length; index++)
        {
            (int row, int column) = Math.DivRem(index, coarse.Width);
            (float sum, int count) = (0, 0);
            for (int part = 0; part < 4; part++)
            {
                float value = sheet[2 * column + part % 2, 2 * row + part / 2];
                sum += float.IsNaN(value) ? 0 : value;
                count += float.IsNaN(value) ? 0 : 1;
            }

            cells[index] = sum / count;
        }

        return coarse;
    }
}
