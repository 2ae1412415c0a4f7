using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class PixelMetrics : Algorithm
{
    private static readonly NumberParameter Resolution = new("res", "Cell size", NumberRange.Positive)
    {
        Help = "The side of a raster cell. For a fitted model, choose cells with the area of its plots.",
        Default = 20,
        Unit = Unit.Length,
    };

    private static readonly NumbersParameter Start = new("start", "Grid origin", NumberRange.Any, 2)
    {
        Help = "x,y of a point through which grid lines pass.",
        Default = [0, 0],
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.RasterOutput("Metrics", "values");

    public override Declaration Declaration { get; } = new("pixel_metrics", "Metrics by raster cell", Groups.Metrics)
    {
        Help = """
            Computes metrics of the points in each cell, as a raster with a named band for each. This is the area-based
            approach to forest inventory. Height metrics need normalised points.

            A cell without points has no values, and neither has a metric that is undefined there, such as the spread of
            one point. Counts and shares of returns jump where flight lines overlap; those of first returns are
            steadier.
            """,
        Example = "--input heights --metrics \"zq95=quantile(Z, 0.95); cover=mean(Z > 2)\" --output metrics.tif",
        Tags = ["ABA", "area-based", "grid_metrics", "percentile", "cover", "statistics"],
        Parameters = [.. MetricParameters.All, Resolution, Start, SharedParameters.Template, Output],
    };

    public override void Build(Step step)
    {
        // With a condition, the hull's few points spare the cache those that fail it.
        var origin = new Point2(step.Get(Start)[0], step.Get(Start)[1]);
        RasterGrid grid = SharedParameters.GridOf(step, Resolution, step.Has(SharedParameters.Where), origin);
        DataWarnings.OfFineCells(step, grid.Grid.CellSize, "choose a larger res");
        step.Outputs.Write(
            Output, new MetricRaster(step, MetricParameters.PointsOf(step), grid, MetricParameters.FormulaOf(step)));
    }
}

/// <summary>A band for each metric of the points in a cell.</summary>
internal sealed class MetricRaster : RasterStage
{
    private readonly CellMetrics metrics;

    public MetricRaster(Step step, PointStage points, RasterGrid grid, GroupFormula formula)
        : base(grid, formula.Names)
    {
        metrics = new CellMetrics(points, new Pixels(Grid), formula, step.Store);
        Reads(new StageInput(metrics, 0, ColumnSet.None) { IsFromCellCentres = true });
        Type = formula.Attributes.Contains("gpstime") ? CellType.Float64 : CellType.Float32;
    }

    /// <summary>Pulses are microseconds apart, so even times early in a GPS week need doubles.</summary>
    public override CellType Type { get; }

    /// <summary>The value of a cell without points.</summary>
    public double Empty { get; init; } = double.NaN;

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var raster = new Raster(window, Bands.Count);
        raster.Cells.Fill(Empty);
        metrics.Evaluate(chunk, Grid.BoxOf(window).Expand(-Grid.CellSize / 2.001), (cell, values) =>
        {
            for (int band = 0; band < values.Length; band++)
            {
                raster.Band(band)[window.IndexOf(cell.Minor, cell.Major)] = values[band];
            }
        });
        return raster;
    }
}
