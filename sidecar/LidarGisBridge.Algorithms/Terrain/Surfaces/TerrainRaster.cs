using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Terrain.Surfaces;

/// <summary>
/// The ground surface at cell centres, cut to the outline of the cloud. That is known only once all points have been
/// seen, so the cells are stored first and cut in a pass that reads no points.
/// </summary>
internal sealed class TerrainRaster : RasterStage
{
    private const string NearestCount = "nearest";

    private readonly StoredRaster samples;
    private readonly Lazy<ConvexHull>? outline;

    /// <param name="grid">With the hull if <paramref name="isConvex"/>.</param>
    /// <param name="usesNearest">
    /// Whether a cell that cannot be interpolated takes the nearest ground point's height.
    /// </param>
    public TerrainRaster(GroundSurface ground, Lattice lattice, PointGrid grid, bool isConvex, bool usesNearest)
        : base(grid.Grid, "Z")
    {
        samples = new StoredRaster(new Samples(ground, lattice, grid, usesNearest));
        outline = isConvex
            ? new Lazy<ConvexHull>(() => grid.Footprint.Hull.Expand(Grid.CellSize / 2 + Grid.Tolerance))
            : null;
        Reads(samples);
    }

    public override CellWindow Extent => samples.Extent;

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        Raster sampled = chunk.Read(samples, window);
        Raster terrain = sampled.Crop(window, bandCount: 1);
        if (outline is not null)
        {
            CutTo(ConvexHull.Of(outline.Value.Clip(Grid.BoxOf(window).Expand(Grid.CellSize))), terrain);
        }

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

    public override void Conclude(Tallies tallies) => tallies.WarnOf(NearestCount, count =>
        $"{count} cells are too far from ground points to interpolate, and take the height of the nearest one.");

    /// <summary>A cell stays when its square touches the outline.</summary>
    private void CutTo(ConvexHull nearby, Raster terrain)
    {
        CellWindow window = terrain.Window;
        for (long row = window.Row; row < window.EndRow; row++)
        {
            (double from, double to) = nearby.SpanBetween(Grid.YOf(row + 1), Grid.YOf(row));
            Span<double> cells = terrain.RowOf(window, row);
            for (int index = 0; index < cells.Length; index++)
            {
                bool touches = Grid.XOf(window.Column + index + 1) >= from && Grid.XOf(window.Column + index) <= to;
                cells[index] = touches ? cells[index] : double.NaN;
            }
        }
    }

    /// <summary>
    /// Its second band marks the cells that took the nearest source, to be counted once they are cut.
    /// </summary>
    private sealed class Samples : RasterStage
    {
        private readonly GroundSurface ground;
        private readonly Lattice lattice;
        private readonly PointGrid grid;
        private readonly bool usesNearest;

        public Samples(GroundSurface ground, Lattice lattice, PointGrid grid, bool usesNearest)
            : base(grid.Grid, "Z", "nearest")
        {
            this.ground = ground;
            this.lattice = lattice;
            this.grid = grid;
            this.usesNearest = usesNearest;
            Reads(ground);
            Implies(grid.Footprint);
        }

        public override CellWindow Extent => grid.Extent;

        public override double Spill => usesNearest ? ground.Gap : Math.Max(ground.Fallback, ground.Gap / 2);

        public override Raster Compute(Chunk chunk, CellWindow window)
        {
            var raster = new Raster(window, Bands.Count);
            Span<double> heights = raster.Band(0);
            foreach (int index in ground.Evaluate(chunk, new CellQueries(Grid, window, lattice), heights, usesNearest))
            {
                raster.Band(1)[index] = double.IsNaN(heights[index]) ? double.NaN : 1;
            }

            Axis z = lattice.Z;
            foreach (ref double height in heights)
            {
                height = z.ToCoordinate(Axis.Round(height));
            }

            return raster;
        }
    }
}
