namespace LidarGisBridge.Algorithms.Canopy.Stages;

/// <summary>
/// Labels with 1 the cells that lie in a square of chosen cells, which is a morphological opening. The bands of the
/// input follow the label, so that the patches can be joined and measured.
/// </summary>
/// <param name="isChosen">Tests a value of the first band.</param>
/// <param name="width">The side of the square, in cells.</param>
internal sealed class Patches(RasterStage input, Predicate<double> isChosen, int width)
    : FocalRaster(input, width - 1, ["label", .. input.Bands])
{
    protected override void Filter(Raster padded, Raster result)
    {
        bool[] chosen = new bool[padded.Window.CellCount];
        ReadOnlySpan<double> values = padded.Band(0);
        for (int cell = 0; cell < chosen.Length; cell++)
        {
            chosen[cell] = isChosen(values[cell]);
        }

        // The first two sweeps mark the south-east corners of the squares, and the last two spread back from those.
        Sweep(chosen, padded, wanted: true, isBackwards: false);
        Sweep(chosen, padded, wanted: false, isBackwards: true);
        for (long row = result.Window.Row; row < result.Window.EndRow; row++)
        {
            Span<double> labels = result.RowOf(result.Window, row);
            int first = padded.Window.IndexOf(result.Window.Column, row);
            for (int column = 0; column < labels.Length; column++)
            {
                labels[column] = chosen[first + column] ? 1 : double.NaN;
            }

            for (int band = 0; band < padded.BandCount; band++)
            {
                padded.RowOf(result.Window, row, band).CopyTo(result.RowOf(result.Window, row, band + 1));
            }
        }
    }

    /// <summary>Goes along the rows and then the columns. A cell stays as wanted only at the end of a full width.
    /// </summary>
    private void Sweep(bool[] cells, Raster padded, bool wanted, bool isBackwards)
    {
        (int columns, int rows) = (padded.Width, padded.Height);
        foreach ((int lines, int lineStep, int length, int step) in
            (ReadOnlySpan<(int, int, int, int)>)[(rows, columns, columns, 1), (columns, 1, rows, columns)])
        {
            for (int line = 0; line < lines; line++)
            {
                for (int index = 0, inRow = 0; index < length; index++)
                {
                    ref bool cell = ref cells[line * lineStep + (isBackwards ? length - 1 - index : index) * step];
                    inRow = cell == wanted ? inRow + 1 : 0;
                    cell = inRow >= width == wanted;
                }
            }
        }
    }
}
