using System.Runtime.CompilerServices;

namespace LidarGisBridge.Algorithms.Canopy;

internal sealed class FocalStatistics : Algorithm
{
    private const int WidestWindow = 201;

    private static readonly InputParameter Input = new("input", "Raster", ParameterKind.Raster)
    {
        Help = "A raster with one band.",
        IsRequired = true,
    };

    private static readonly NumberParameter Size = new("size", "Window diameter", NumberRange.Positive)
    {
        Help = "In map units, not in cells. A cell is in the window if its centre is.",
        Unit = Unit.Length,
        IsRequired = true,
    };

    private static readonly ChoiceParameter Function = new("fun", "Statistic", "mean", "median", "min", "max", "sum")
    {
        Help = "What is computed from the cells in the window.",
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Filtered raster", "values");

    public override Declaration Declaration { get; } = new("focal_raster", "Moving window", Groups.Canopy)
    {
        Help = """
            Gives each cell a statistic of the cells in a circle around it. Empty cells do not count, and get a value
            themselves if any cell in their circle has one.
            """,
        Example = "--input canopy.tif --size 3 --fun median --output smooth.tif",
        Tags = ["focal", "smooth", "filter", "mean", "median", "minimum", "maximum"],
        Reads = Reads.Layers,
        Parameters = [Input, Size, Function, Output],
    };

    private delegate double Statistic(Span<double> values);

    public override void Build(Step step)
    {
        RasterStage raster = step.Raster(Input);
        double cells = step.Get(Size) / raster.Grid.CellSize;
        if (cells > WidestWindow)
        {
            throw Size.Refuse($"{step.Get(Size)}", $"at most {WidestWindow} cells");
        }

        step.Outputs.Write(Output, new Filtered(raster, cells / 2 + 1e-9, step.Get(Function) switch
        {
            "mean" => values => Sum(values) / values.Length,
            "median" => FilledCanopy.Median,
            "min" => values => ValueRange.Of(values).Min,
            "max" => values => ValueRange.Of(values).Max,
            _ => Sum,
        }));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Sum(Span<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    /// <param name="radius">In cells.</param>
    private sealed class Filtered(RasterStage raster, double radius, Statistic statistic)
        : FocalRaster(raster, (int)radius)
    {
        public override bool ExceedsExtent => true;

        public override Needs Needs =>
            base.Needs with { OutputMargin = base.Needs.OutputMargin + Radius * Grid.CellSize };

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Filter(Raster padded, Raster result)
        {
            int[] lines = [.. Enumerable.Range(-Radius, 2 * Radius + 1)];
            int[] window = [.. lines.SelectMany(row => lines
                .Where(column => double.Hypot(row, column) <= radius)
                .Select(column => (row + Radius) * padded.Width + column + Radius))];
            Span<double> values = new double[window.Length];
            ReadOnlySpan<double> cells = padded.Cells;
            Span<double> filtered = result.Cells;
            for (int index = 0; index < filtered.Length; index++)
            {
                (int corner, int count) = (index + 2 * Radius * (index / result.Width), 0);
                foreach (int offset in window)
                {
                    values[count] = cells[corner + offset];
                    count += double.IsNaN(values[count]) ? 0 : 1;
                }

                filtered[index] = count > 0 ? statistic(values[..count]) : double.NaN;
            }
        }
    }
}
