using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Stands.Stages;

/// <summary>Sums the surveyed land by the cells of a coarser grid.</summary>
internal static class SurveyedAreas
{
    /// <summary>Returns a number of fine cells for each coarse one. A fine cell goes where its centre lies.</summary>
    /// <param name="surveyed">The fine cells, with a value where the land is surveyed.</param>
    /// <param name="shares">How much of each cell of <paramref name="part"/> counts; empty for all of each.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Count(
        Raster surveyed, Grid fine, CellWindow part, ReadOnlySpan<double> shares, Grid coarse, CellWindow window)
    {
        double[] counts = new double[window.CellCount];
        long[] columns = new long[part.Width];
        for (int index = 0; index < columns.Length; index++)
        {
            columns[index] = coarse.ColumnOf(fine.XOf(part.Column + index + 0.5));
        }

        for (int line = 0; line < part.Height; line++)
        {
            long row = coarse.RowOf(fine.YOf(part.Row + line + 0.5));
            ReadOnlySpan<double> cells = surveyed.RowOf(part, part.Row + line);
            for (int index = 0; index < cells.Length; index++)
            {
                if (!double.IsNaN(cells[index]) && window.Contains(columns[index], row))
                {
                    counts[window.IndexOf(columns[index], row)] +=
                        shares.IsEmpty ? 1 : shares[line * cells.Length + index];
                }
            }
        }

        return counts;
    }
}
