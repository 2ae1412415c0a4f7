using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Grids;
using MathNet.Numerics.Statistics;

namespace LidarGisBridge.Algorithms.Stands.Delineation;

/// <summary>
/// A raster in cells that are large enough to hold several trees. Where such a cell joins finer ones, it has their mean
/// and, as a measure of structure, their spread.
/// </summary>
internal sealed class StandCells
{
    private const int FineCellsReadAlong = 1024;

    private readonly StoredRaster raster;
    private readonly int[] bands;
    private readonly int factor;

    public StandCells(StoredRaster raster, int[] bands, double wantedSize)
    {
        (this.raster, this.bands) = (raster, bands);
        (Grid fine, CellWindow extent) = (raster.Grid, raster.Extent);
        factor = (int)Math.Clamp(wantedSize / fine.CellSize, 1, FineCellsReadAlong);
        Grid = new Grid(factor * fine.CellSize, fine.XOf(extent.Column), fine.YOf(extent.Row));
        Extent = new CellWindow(0, 0, (extent.Width + factor - 1) / factor, (extent.Height + factor - 1) / factor);
    }

    public Grid Grid { get; }

    public CellWindow Extent { get; }

    public bool HasValuesIn(CellWindow window) => raster.HasValuesIn(FineCellsOf(window));

    /// <summary>
    /// Returns the values of each cell, in standard deviations from the mean of the window; null for an empty cell.
    /// </summary>
    /// <param name="isWanted">Other cells count as empty.</param>
    public double[]?[] Read(CellWindow window, Func<Cell, bool> isWanted)
    {
        double[]?[] cells = new double[window.CellCount][];
        int along = FineCellsReadAlong / factor;
        foreach (CellWindow part in window.Split(along, along).Where(HasValuesIn))
        {
            using Raster fine = raster.Read(FineCellsOf(part));
            foreach (Cell cell in Enumerable.Range(0, part.CellCount).Select(part.CellAt).Where(isWanted))
            {
                double[] values = [.. bands.SelectMany(band => Describe(fine, cell, band))];
                cells[window.IndexOf(cell.Column, cell.Row)] = values.All(double.IsNaN) ? null : values;
            }
        }

        Standardise([.. cells.OfType<double[]>()]);
        return cells;
    }

    /// <summary>A missing value becomes the mean, and so pulls its cell towards no neighbour in particular.</summary>
    private static void Standardise(double[][] cells)
    {
        for (int band = 0; cells.Length > 0 && band < cells[0].Length; band++)
        {
            double[] known = [.. cells.Select(values => values[band]).Where(double.IsFinite)];
            (double mean, double spread) = (known.Mean(), known.PopulationStandardDeviation());
            foreach (double[] values in cells)
            {
                values[band] = (values[band] - mean) / spread is var score && double.IsFinite(score) ? score : 0;
            }
        }
    }

    private CellWindow FineCellsOf(CellWindow window) => new(
        raster.Extent.Column + window.Column * factor,
        raster.Extent.Row + window.Row * factor,
        window.Width * factor,
        window.Height * factor);

    /// <summary>The mean comes twice, so that it weighs more than the spread.</summary>
    private double[] Describe(Raster fine, Cell cell, int band)
    {
        CellWindow part = FineCellsOf(new CellWindow(cell.Column, cell.Row, 1, 1));
        (int count, double sum, double squares) = (0, 0, 0);
        for (long row = part.Row; row < part.EndRow; row++)
        {
            foreach (double value in fine.RowOf(part, row, band))
            {
                (count, sum, squares) =
                    double.IsNaN(value) ? (count, sum, squares) : (count + 1, sum + value, squares + value * value);
            }
        }

        double mean = sum / count;
        return factor == 1 ? [mean] : [mean, mean, (float)Math.Sqrt(Math.Max(0, squares / count - mean * mean))];
    }
}
