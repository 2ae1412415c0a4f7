using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Canopy.Stages;

/// <summary>The highest value that any of some triangulated layers gives each cell's centre.</summary>
internal sealed class StackedLayers : RasterStage
{
    private const string FilledCount = "filled";

    private readonly CanopyPoints points;
    private readonly Surface[] layers;

    public StackedLayers(CanopyPoints points, RasterGrid grid, Surface[] layers)
        : base(grid, "Z")
    {
        (this.points, this.layers) = (points, layers);
        Reads(points);
        Array.ForEach(layers, layer => Reads(layer));
    }

    public override Needs Needs => base.Needs with
    {
        OutputMargin = layers.Select(layer => Math.Min(layer.Interpolation.Gap, layer.Interpolation.LongestEdge))
            .DefaultIfEmpty()
            .Max(),
    };

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var raster = new Raster(window);
        Span<double> highest = raster.Cells;
        using var buffer = new PooledArray<double>(highest.Length);
        Span<double> heights = buffer.Span;
        chunk.Read(points, Grid.BoxOf(window));
        foreach (Surface layer in layers)
        {
            layer.Evaluate(chunk, new CellQueries(Grid, window, layer.Lattice), heights, usesNearest: false);
            for (int index = 0; index < highest.Length; index++)
            {
                double height = HighestPoint.ToMillimetres(layer.Lattice.Z.ToCoordinate(heights[index]));
                highest[index] = double.MaxNumber(highest[index], height);
            }
        }

        chunk.Count(this, FilledCount, raster.HasValues(0) ? 1 : 0);
        return raster;
    }

    public override void Conclude(Counters counters)
    {
        if (counters[FilledCount] == 0)
        {
            counters.Refuse("No triangle covers the centre of a cell; raise max_edge, lower thresholds, or use p2r.");
        }
    }
}
