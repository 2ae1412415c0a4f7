using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Stands.Stages;

/// <summary>
/// The land that figures per hectare refer to. It has a value in the cells of a canopy raster that have one, and in the
/// gaps between them that are too narrow to be anything but the spacing of the pulses.
/// </summary>
internal sealed class SurveyedLand(RasterStage canopy, double unitLength)
    : FocalRaster(canopy, 2 * (int)Math.Round(WidestGapMetres / 2 / unitLength / canopy.Grid.CellSize), "surveyed")
{
    public const double WidestGapMetres = 6;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Filter(Raster padded, Raster result)
    {
        using var gaps = new Sheet(padded.Width, padded.Height, 0);
        ReadOnlySpan<double> heights = padded.Band(0);
        Span<float> isEmpty = gaps.Cells;
        for (int index = 0; index < isEmpty.Length; index++)
        {
            isEmpty[index] = double.IsNaN(heights[index]) ? 1 : 0;
        }

        using Sheet wideGaps = Morphology.Open(gaps, Radius / 2);
        for (int row = 0; row < result.Height; row++)
        {
            ReadOnlySpan<float> isGap = wideGaps.Row(row + Radius)[Radius..];
            Span<double> cells = result.Cells.Slice(row * result.Width, result.Width);
            for (int column = 0; column < cells.Length; column++)
            {
                cells[column] = isGap[column] == 0 ? 1 : double.NaN;
            }
        }
    }
}
