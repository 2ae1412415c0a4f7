using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Canopy;

internal sealed class FillCanopy : Algorithm
{
    public static readonly NumberParameter Depth = new("depth", "Pit depth", NumberRange.NotNegative)
    {
        Help = "A cell is a pit when three quarters of its neighbours are higher by more than this.",
        Default = 2,
        Unit = Unit.Height,
    };

    private static readonly InputParameter Input = new("input", "Canopy raster", ParameterKind.Raster)
    {
        Help = "A canopy height model with one band.",
        IsRequired = true,
    };

    private static readonly NumberParameter Sigma = new("sigma", "Smoothing", NumberRange.NotNegative)
    {
        Help = "Standard deviation of a Gaussian that is applied last. It lowers tree tops; 0 does not smooth.",
        Default = 0,
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Filled canopy", "canopy");

    public override Declaration Declaration { get; } = new("fill_canopy", "Fill pits in a canopy model", Groups.Canopy)
    {
        Help = """
            Cleans a canopy raster before trees are detected in it. An empty cell with at least five of its eight
            neighbours, and a pit where a pulse went deep into a crown, both take the median of their neighbours.

            Gaps of two by two cells or more and the edges of crowns stay as they are.
            """,
        Example = "--input canopy.tif --output filled.tif --sigma 0.5",
        Tags = ["CHM", "pits", "holes", "nodata", "smooth"],
        Reads = Reads.Layers,
        Parameters = [Input, Depth, Sigma, Output],
    };

    public override void Build(Step step)
    {
        RasterStage filled = new FilledCanopy(step.Raster(Input), step.Get(Depth));
        double sigma = step.Get(Sigma);
        if (sigma > SmoothedRaster.WidestSigma * filled.Grid.CellSize)
        {
            throw Sigma.Refuse($"{sigma}", $"at most {SmoothedRaster.WidestSigma} cells");
        }

        step.Outputs.Write(Output, sigma > 0 ? new SmoothedRaster(filled, sigma) : filled);
    }
}

internal sealed class FilledCanopy(RasterStage canopy, double depth) : FocalRaster(canopy, radius: 1)
{
    /// <summary>A cell beside the raster has three at most, so the raster never grows.</summary>
    private const int FewestNeighbours = 5;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Filter(Raster padded, Raster result)
    {
        ReadOnlySpan<double> cells = padded.Cells;
        Span<double> filled = result.Cells;
        int width = padded.Width;
        ReadOnlySpan<int> around = [-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1];
        Span<double> neighbours = stackalloc double[around.Length];
        for (int index = 0; index < filled.Length; index++)
        {
            int center = index + 2 * (index / result.Width) + width + 1;
            (int valid, int higher) = (0, 0);
            foreach (int offset in around)
            {
                double neighbour = neighbours[valid] = cells[center + offset];
                valid += double.IsNaN(neighbour) ? 0 : 1;
                higher += neighbour - cells[center] > depth ? 1 : 0;
            }

            bool isFlaw = valid >= FewestNeighbours && (double.IsNaN(cells[center]) || 4 * higher >= 3 * valid);
            filled[index] = isFlaw ? Median(neighbours[..valid]) : cells[center];
        }
    }

    /// <summary>It sorts the values.</summary>
    public static double Median(Span<double> values)
    {
        values.Sort();
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}

/// <summary>A Gaussian mean of the cells that have a value. Empty cells stay empty.</summary>
internal sealed class SmoothedRaster(RasterStage raster, double sigma)
    : FocalRaster(raster, radius: (int)Math.Ceiling(3 * sigma / raster.Grid.CellSize))
{
    public const int WidestSigma = 100;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Filter(Raster padded, Raster result)
    {
        double[] kernel = [.. Enumerable.Range(-Radius, 2 * Radius + 1)
            .Select(offset => Math.Exp(-0.5 * Math.Pow(offset * Grid.CellSize / sigma, 2)))];
        using var across = new Raster(new CellWindow(0, 0, result.Width, padded.Height), bandCount: 2);
        ReadOnlySpan<double> cells = padded.Cells;
        Span<double> sums = across.Band(0);
        Span<double> weights = across.Band(1);
        for (int index = 0; index < sums.Length; index++)
        {
            (sums[index], weights[index]) =
                WeighRow(cells.Slice(index + 2 * Radius * (index / result.Width), kernel.Length), kernel);
        }

        Span<double> smoothed = result.Cells;
        for (int index = 0; index < smoothed.Length; index++)
        {
            (double sum, double weight) = (0, 0);
            for (int offset = 0; offset < kernel.Length; offset++)
            {
                sum += kernel[offset] * sums[index + offset * result.Width];
                weight += kernel[offset] * weights[index + offset * result.Width];
            }

            double own = cells[index + 2 * Radius * (index / result.Width) + Radius * (padded.Width + 1)];
            smoothed[index] = double.IsNaN(own) ? own : sum / weight;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Sum, double Weight) WeighRow(ReadOnlySpan<double> values, double[] kernel)
    {
        (double sum, double weight) = (0, 0);
        for (int offset = 0; offset < kernel.Length; offset++)
        {
            if (!double.IsNaN(values[offset]))
            {
                sum += kernel[offset] * values[offset];
                weight += kernel[offset];
            }
        }

        return (sum, weight);
    }
}
