using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Canopy.Stages;

/// <summary>The height of a <see cref="SpikeFreeMesh"/> of all returns at each cell's centre.</summary>
internal sealed class SpikeFreeSurface : RasterStage
{
    private const string FilledCount = "filled";

    /// <summary>A square then holds about 100,000 points.</summary>
    private const double SpacingsAlongSquare = 320;

    private readonly PointStage points;
    private readonly FreezeRule rule;
    private readonly double gap;

    /// <param name="gap">A triangle with a wider circumcircle is not used, unless it is small enough to freeze.</param>
    public SpikeFreeSurface(PointStage points, RasterGrid grid, FreezeRule rule, double gap)
        : base(grid, "Z")
    {
        (this.points, this.rule, this.gap) = (points, rule, gap);
        Reads(points, Reach, rule.Slope == 0 ? PointFields.XYZ : PointFields.XYZ | PointFields.Returns);
    }

    public override Needs Needs => base.Needs with { BytesPerPoint = 100, OutputMargin = Math.Max(gap, rule.Longest) };

    /// <summary>
    /// Whether a point is left out depends on the points that were added around it, and so on without a bound. But the
    /// effect dies away within a few freeze distances.
    /// </summary>
    private double NearReach => Math.Max(8 * rule.Intercept, rule.Longest) + rule.SpacingCell;

    private double Reach => gap + NearReach;

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var raster = new Raster(window);
        PointSet read = chunk.Read(points, Grid.BoxOf(window).Expand(Reach));
        double side = SpacingsAlongSquare * points.Spacing;
        if (side > 8 * NearReach && read.Count > 4 * SpacingsAlongSquare * SpacingsAlongSquare)
        {
            DrawInSquares(read, (long)(side / Grid.CellSize) + 1, raster, chunk.Cancellation);
        }
        else
        {
            Draw(read, window, Reach, gap, raster, chunk.Cancellation);
        }

        chunk.Count(this, FilledCount, raster.HasValues(0) ? 1 : 0);
        return raster;
    }

    public override void Conclude(Counters counters)
    {
        if (counters[FilledCount] == 0)
        {
            counters.Refuse("No triangle covers the centre of a cell; raise max_gap, or use p2r.");
        }
    }

    private static CellWindow AroundEmptyCells(Raster raster, CellWindow square)
    {
        CellWindow around = default;
        for (long row = square.Row; row < square.EndRow; row++)
        {
            ReadOnlySpan<double> heights = raster.RowOf(square, row);
            (int first, int last) = (heights.IndexOf(double.NaN), heights.LastIndexOf(double.NaN));
            around = first < 0 ? around : around.Union(new CellWindow(square.Column + first, row, last - first + 1, 1));
        }

        return around;
    }

    /// <summary>
    /// Points of one height lie all over a mesh, so one that fits the processor's cache is built twice as fast. Only
    /// the cells under wide triangles get the full buffer.
    /// </summary>
    private void DrawInSquares(PointSet all, long side, Raster raster, CancellationToken cancellation)
    {
        foreach (CellWindow strip in raster.Window.Split(raster.Width, side))
        {
            using PointSet inStrip = all.Within(Grid.BoxOf(strip).Expand(Reach));
            foreach (CellWindow square in strip.Split(side, side))
            {
                Draw(inStrip, square, NearReach, Math.Min(gap, 0.75 * NearReach), raster, cancellation);
                Draw(inStrip, AroundEmptyCells(raster, square), Reach, gap, raster, cancellation);
            }
        }
    }

    /// <summary>Replaces some cells by those of the mesh of the points in a buffer around them.</summary>
    /// <param name="widest">The diameter of a circumcircle beyond which only a small triangle is drawn.</param>
    private void Draw(
        PointSet all, CellWindow part, double buffer, double widest, Raster raster, CancellationToken cancellation)
    {
        using PointSet near = all.Within(Grid.BoxOf(part).Expand(buffer));
        if (near.Count == 0)
        {
            return;
        }

        using var distances = new PooledArray<float>(near.Count);
        rule.DistancesAt(near, distances.Span);
        double heightBuffer = rule.HeightBuffer / near.Lattice.Z.Scale + 1e-6;
        using var mesh = new SpikeFreeMesh(near, distances.Span, heightBuffer, cancellation);
        for (long row = part.Row; row < part.EndRow; row++)
        {
            raster.RowOf(part, row).Fill(double.NaN);
        }

        Draw(mesh, near.Lattice, widest / 2 / near.Lattice.X.Scale, part, raster);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Draw(SpikeFreeMesh mesh, Lattice lattice, double widestRadius, CellWindow part, Raster raster)
    {
        for (int triangle = 0; triangle < mesh.TriangleCount; triangle++)
        {
            if (mesh.TryGet(triangle, out Point3 a, out Point3 b, out Point3 c)
                && Grid.OwnedBy(lattice.ToMap(Box.Around([a.Plan, b.Plan, c.Plan]).Expand(0.5)))
                    .Intersect(part) is { IsEmpty: false } cells
                && (mesh.IsSmall(triangle) || Circle.Through(a.Plan, b.Plan, c.Plan).Radius <= widestRadius))
            {
                Draw(a, b, c, cells, lattice, raster);
            }
        }
    }

    /// <summary>A centre on an edge takes the higher of two values, which differ only by rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Draw(Point3 a, Point3 b, Point3 c, CellWindow cells, Lattice lattice, Raster raster)
    {
        const double Slack = 1e-7;
        (Point3 toB, Point3 toC) = (b - a, c - a);
        double scale = 1 / (toB.X * toC.Y - toB.Y * toC.X);
        for (long row = cells.Row; row < cells.EndRow; row++)
        {
            Span<double> heights = raster.RowOf(cells, row);
            double y = lattice.Y.ToSteps(Grid.YOf(row + 0.5)) - a.Y;
            for (int column = 0; column < heights.Length; column++)
            {
                double x = lattice.X.ToSteps(Grid.XOf(cells.Column + column + 0.5)) - a.X;
                (double ofB, double ofC) = ((x * toC.Y - y * toC.X) * scale, (toB.X * y - toB.Y * x) * scale);
                if (ofB >= -Slack && ofC >= -Slack && ofB + ofC <= 1 + Slack)
                {
                    double height = lattice.Z.ToCoordinate(a.Z + ofB * toB.Z + ofC * toC.Z);
                    heights[column] = double.MaxNumber(heights[column], HighestPoint.ToMillimetres(height));
                }
            }
        }
    }
}
