using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Canopy;

internal sealed class RasterizeDensity : Algorithm
{
    private const string PulseAttribute = "pulseID";

    private static readonly NumberParameter Resolution = new("res", "Cell size", NumberRange.Positive)
    {
        Help = "The side of a raster cell.",
        Default = 4,
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Density", "values");

    public override Declaration Declaration { get; } = new("rasterize_density", "Point density", Groups.Canopy)
    {
        Help = """
            Makes a raster of points per square unit. Empty cells are 0, and cells on the rim are not corrected for
            being partly covered.

            Points with the attribute pulseID give two bands, point_density and pulse_density. Without it, the filter
            -keep_first gives the density of pulses. Both jump where flight lines overlap.
            """,
        Example = "--input tiles --res 10 --output density.tif",
        Tags = ["count", "coverage", "pulses", "grid_density"],
        Parameters = [Resolution, SharedParameters.Template, Output],
    };

    public override void Build(Step step)
    {
        RasterGrid grid = SharedParameters.GridOf(step, Resolution);
        double area = grid.Grid.CellSize * grid.Grid.CellSize;
        if (!step.Points.AttributeNames.Contains(PulseAttribute))
        {
            step.Outputs.Write(Output, new Counts(step.Points, grid, 1 / area));
            return;
        }

        string metrics = $"point_density=length(X) / {area}; "
            + $"pulse_density=length(unique({PulseAttribute}[!is.na({PulseAttribute})])) / {area}";
        var formula = new GroupFormula(
            new ExpressionText("res", metrics), step.Points.AttributeNames, run: step.Runtime);
        step.Outputs.Write(Output, new MetricRaster(step, step.Points, grid, formula) { Empty = 0 });
    }

    private sealed class Counts(PointStage points, RasterGrid grid, double perPoint)
        : BinnedRaster(points, grid, "density", PointFields.XY)
    {
        private const int SliceLength = 1024;

        public override CellMerge Merge { get; } = CellMerge.SumOf(perPoint);

        public override void Bin(PointSet points, CellAccumulator cells)
        {
            Span<double> x = stackalloc double[SliceLength];
            Span<double> y = stackalloc double[SliceLength];
            Span<double> shares = stackalloc double[SliceLength];
            shares.Fill(Merge.Unit);
            for (int first = 0; first < points.Count; first += SliceLength)
            {
                int length = Math.Min(SliceLength, points.Count - first);
                points.Read("X", first, x[..length]);
                points.Read("Y", first, y[..length]);
                cells.Add(x, y, shares[..length]);
            }
        }
    }
}
