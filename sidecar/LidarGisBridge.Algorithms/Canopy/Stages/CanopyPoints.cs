using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Canopy.Stages;

/// <summary>
/// What a canopy is triangulated from: first returns, or rings around them, or the highest of those in each cell.
/// </summary>
internal sealed class CanopyPoints : PointStage
{
    private const string PointCount = "points";

    /// <summary>A layer needs this many points above its threshold.</summary>
    private const int FewestPoints = 4;

    private readonly PointStage firstReturns;
    private readonly Grid grid;
    private readonly Point2[] ring;
    private readonly double reach;
    private readonly bool onlyHighest;
    private readonly Extremes? extremes;
    private readonly double[] thresholds;
    private readonly Guess<double> tooHigh;

    public CanopyPoints(Step step, Grid grid, double ringRadius, bool onlyHighest, double[] thresholds)
        : base(null)
    {
        (this.grid, this.onlyHighest, this.thresholds) = (grid, onlyHighest, thresholds);
        firstReturns = step.Points.Where(PointFilter.FirstReturns);
        ring = HighestPoint.RingOf(ringRadius);
        reach = ringRadius + Lattice.X.Scale;
        tooHigh = step.Guess(double.PositiveInfinity);
        Reads(firstReturns, 1.001 * grid.CellSize + reach, PointFields.XYZ);
        if (ringRadius > 0)
        {
            Uses(extremes = step.ExtremesOf(step.Points));
        }
    }

    public IEnumerable<double> UsefulThresholds => thresholds.Where(threshold => threshold < tooHigh.Value);

    public override Survey Survey => firstReturns.Survey;

    public override Lattice Lattice => firstReturns.Lattice;

    public override Box Bounds => firstReturns.Bounds;

    public override Needs Needs => base.Needs with { BytesPerPoint = onlyHighest ? 0 : 120 * ring.Length };

    public override IEnumerable<Box> DataBoxesIn(Box region) =>
        base.DataBoxesIn(region.Expand(reach)).Select(box => box.Expand(reach));

    public override PointSet Compute(Chunk chunk, Box region)
    {
        CellWindow window = grid.Touching(region.Intersect(Bounds));
        PointSet read = chunk.Read(firstReturns, grid.BoxOf(window).Expand(reach));
        var chosen = new PointSet(onlyHighest ? window.CellCount : read.Count
            * ring.Length, PointFields.XYZ, Lattice)
        { Region = region };
        chosen.Columns.Truncate(Choose(read, window, chosen.Columns));
        Count(chunk, chosen);
        return chosen;
    }

    public override void Conclude(Counters counters)
    {
        if (counters[PointCount] == 0)
        {
            counters.Refuse(
                "No point has ReturnNumber 1, so return numbers are unpopulated or filtered out; use method p2r.");
        }

        // A layer with fewer than three points has no triangle anyway.
        double[] wrong = [.. UsefulThresholds.Where(
            height => counters[$"> {height}"] < FewestPoints && counters[$">= {height}"] >= 3)];
        if (wrong.Length > 0)
        {
            throw tooHigh.Correct(wrong.Min());
        }
    }

    private void Count(Chunk chunk, PointSet chosen)
    {
        using PointSet owned = chosen.Within(chunk.Core);
        double[] heights = new double[owned.Count];
        owned.Read("Z", 0, heights);
        chunk.Count(this, PointCount, owned.Count);
        foreach (double threshold in thresholds)
        {
            chunk.Count(this, $"> {threshold}", heights.Where(height => height > threshold).Take(FewestPoints).Count());
            chunk.Count(
                this, $">= {threshold}", heights.Where(height => height >= threshold).Take(FewestPoints).Count());
        }
    }

    /// <summary>Of equally high points in a cell the first stays. Returns the number chosen.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Choose(PointSet read, CellWindow window, PointColumns chosen)
    {
        using var buffer = new PooledArray<int>(window.CellCount);
        Span<int> slots = buffer.Span;
        slots.Fill(-1);
        Box limits = extremes is null ? Box.Everything : Lattice.ToSteps(extremes.Bounds.ToBox()).Expand(1e-4);
        (Axis alongX, Axis alongY, int count) = (Lattice.X, Lattice.Y, 0);
        using PooledArray<Point2> positions = read.InPlan();
        ReadOnlySpan<Point2> centers = positions.Span;
        ReadOnlySpan<int> heights = read.Columns.Z;
        Span<int> x = chosen.X;
        Span<int> y = chosen.Y;
        Span<int> z = chosen.Z;
        for (int index = 0; index < centers.Length * ring.Length; index++)
        {
            (int point, int spoke) = Math.DivRem(index, ring.Length);
            (double east, double north) =
                (centers[point].X + ring[spoke].X / alongX.Scale, centers[point].Y + ring[spoke].Y / alongY.Scale);
            (long column, long row) = (grid.ColumnOf(alongX.ToCoordinate(Axis.Round(east))), grid.RowOf(
                alongY.ToCoordinate(Axis.Round(north))));
            if (limits.Contains(east, north) && window.Contains(column, row))
            {
                ref int slot = ref slots[window.IndexOf(column, row)];
                bool isNew = slot < 0 || !onlyHighest;
                slot = isNew ? count++ : slot;
                if (isNew || heights[point] > z[slot])
                {
                    (x[slot], y[slot], z[slot]) = ((int)Axis.Round(east), (int)Axis.Round(north), heights[point]);
                }
            }
        }

        return count;
    }
}
