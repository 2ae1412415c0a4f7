using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Terrain.Stages;

/// <summary>A polygon to which a raster is cut, and that is known only after a pass.</summary>
/// <param name="Collector">What must have seen all points first, beside the grid's own footprint.</param>
internal sealed record Outline(Func<PolygonMask> Mask, Collector? Collector = null)
{
    /// <summary>The convex hull of a cloud, and half a cell around it.</summary>
    public static Outline Convex(RasterGrid grid) =>
        new(() => new PolygonMask(
            [[.. grid.Footprint!.Value.Expand(grid.Grid.CellSize / 2 + Grid.Tolerance).Corners]]));
}

/// <summary>
/// The ground surface at cell centres, cut to the outline of the cloud. That is known only once all points have been
/// seen, so the cells are stored first and cut in a pass that reads no points.
/// </summary>
internal sealed class TerrainRaster : RasterStage
{
    private const string NearestCount = "nearest";

    private readonly StoredRaster samples;
    private readonly Outline? outline;
    private PolygonMask? mask;

    /// <param name="usesNearest">Whether a cell that cannot be interpolated takes the nearest ground point's
    /// height.</param>
    public TerrainRaster(Surface ground, RasterGrid grid, Outline? outline, bool usesNearest)
        : base(grid, "Z")
    {
        this.outline = outline;
        Reads(samples = new StoredRaster(new Samples(ground, grid, usesNearest)));
        if (outline?.Collector is { } collector)
        {
            Awaits(collector);
        }
    }

    public override void Prepare(IStageContext context) => mask = outline?.Mask();

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        Raster sampled = chunk.Read(samples, window);
        Raster terrain = sampled.Crop(window, bandCount: 1);
        Cut(terrain, window);

        using Raster marks = sampled.Crop(sampled.HasValues(1) ? Grid.OwnedBy(chunk.Core).Intersect(window) : default);
        int count = 0;
        for (int index = 0; index < marks.Window.CellCount; index++)
        {
            (long column, long row) = marks.Window.CellAt(index);
            bool isKept = marks.Band(1)[index] > 0 && !double.IsNaN(terrain.At(column, row));
            count += isKept && chunk.Area.Contains(Grid.CenterOf(column, row)) ? 1 : 0;
        }

        chunk.Count(this, NearestCount, count);
        return terrain;
    }

    public override void Conclude(Counters counters) => counters.WarnOf(NearestCount, count =>
        $"{count} cells are too far from ground points to interpolate, and take the height of the nearest one.");

    /// <summary>A cell stays when its square touches the outline. Only windows across its edge are divided.</summary>
    private void Cut(Raster terrain, CellWindow window)
    {
        if (mask is null || window.IsEmpty || mask.Covers(Grid.BoxOf(window)))
        {
            return;
        }

        if (!mask.Intersects(Grid.BoxOf(window)))
        {
            for (long row = window.Row; row < window.EndRow; row++)
            {
                terrain.RowOf(window, row).Fill(double.NaN);
            }
        }
        else if (window.Width > 1 || window.Height > 1)
        {
            foreach (CellWindow quarter in window.Split((window.Width + 1) / 2, (window.Height + 1) / 2))
            {
                Cut(terrain, quarter);
            }
        }
    }

    /// <summary>
    /// Its second band marks the cells that took the nearest source, to be counted once they are cut.
    /// </summary>
    private sealed class Samples : RasterStage
    {
        private readonly Surface ground;
        private readonly bool usesNearest;

        public Samples(Surface ground, RasterGrid grid, bool usesNearest)
            : base(grid, "Z", "nearest")
        {
            (this.ground, this.usesNearest) = (ground, usesNearest);
            Reads(ground);
        }

        public override Needs Needs => base.Needs with
        {
            OutputMargin =
                usesNearest ? ground.Interpolation.Gap : Math.Max(ground.Radius, ground.Interpolation.Gap / 2),
        };

        public override Raster Compute(Chunk chunk, CellWindow window)
        {
            var raster = new Raster(window, Bands.Count);
            Span<double> heights = raster.Band(0);
            var queries = new CellQueries(Grid, window, ground.Lattice);
            foreach (int index in ground.Evaluate(chunk, queries, heights, usesNearest))
            {
                raster.Band(1)[index] = double.IsNaN(heights[index]) ? double.NaN : 1;
            }

            Axis z = ground.Lattice.Z;
            foreach (ref double height in heights)
            {
                height = z.ToCoordinate(Axis.Round(height));
            }

            return raster;
        }
    }
}
