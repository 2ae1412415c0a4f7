using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>
/// The local maximum filter on points in memory, which are in input order. Lengths are in lattice steps.
/// </summary>
/// <remarks>
/// Points are chained into cells small enough for any window to cover its own cell, so that only a cell's highest
/// points can be peaks. Nearly all of those are then ruled out by the highest point of a cell nearby.
/// </remarks>
internal sealed class PeakSearch : IDisposable
{
    private const int None = -1;

    private readonly PointSet points;
    private readonly PooledArray<double> heights;
    private readonly PooledArray<double> radii;
    private readonly bool isSquare;
    private readonly double tolerance;
    private readonly Box bounds;
    private readonly double cellSize;
    private readonly double cellsPerStep;
    private readonly int columns;
    private readonly PooledArray<Bucket> cells;
    private readonly PooledArray<int> earlierInCell;

    /// <param name="radii">Half of each point's window.</param>
    /// <param name="tolerance">Added to a squared radius, or to half the side of a square.</param>
    public PeakSearch(
        PointSet points, PooledArray<double> heights, PooledArray<double> radii, bool isSquare, double tolerance)
    {
        (this.points, this.heights, this.radii, this.isSquare, this.tolerance) =
            (points, heights, radii, isSquare, tolerance);
        bounds = points.BoundsInSteps;
        double sparsest =
            Math.Max(Math.Sqrt(bounds.Area / points.Count), (bounds.Width + bounds.Height + 1) / points.Count);
        cellSize = Math.Max(Least(radii.Span) / 1.42, sparsest);
        cellsPerStep = 1 / cellSize;
        columns = Along(bounds.Width) + 2;
        cells = new PooledArray<Bucket>(columns * (Along(bounds.Height) + 2));
        earlierInCell = new PooledArray<int>(points.Count);
        Chain();
    }

    /// <summary>
    /// The points with nothing higher in their window, in input order. Each comes with the earlier points of the same
    /// height in its window.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<(int Point, List<int>? Ties)> Find(CancellationToken cancellation)
    {
        var peaks = new List<(int, List<int>?)>();
        var view = new View(this);
        for (int point = 0; point < view.Z.Length; point++)
        {
            bool coversCell = view.Radii[point] >= 1.415 * cellSize;
            if (coversCell && view.Z[point] < view.Cells[CellOf(view.X[point], view.Y[point])].Height)
            {
                continue;
            }

            cancellation.ThrowIfCancellationRequested();
            List<int>? ties = null;
            if (!IsOvertopped(view, point, thoroughly: false, ref ties)
                && !IsOvertopped(view, point, thoroughly: true, ref ties))
            {
                peaks.Add((point, ties));
            }
        }

        return peaks;
    }

    public void Dispose()
    {
        cells.Dispose();
        earlierInCell.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Least(ReadOnlySpan<double> values)
    {
        double least = double.MaxValue;
        foreach (double value in values)
        {
            least = double.MinNative(least, value);
        }

        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Along(double offset) => double.ConvertToIntegerNative<int>(offset * cellsPerStep);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CellOf(double x, double y) => Along(y - bounds.MinY) * columns + Along(x - bounds.MinX);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Chain()
    {
        var view = new View(this);
        view.Cells.Fill(new Bucket { Height = double.NegativeInfinity, Highest = None, Last = None });

        // In one loop, each point would wait until the processor knew which cell the last had written to.
        Span<int> cellOfPoint = view.Earlier;
        for (int point = 0; point < cellOfPoint.Length; point++)
        {
            cellOfPoint[point] = CellOf(view.X[point], view.Y[point]);
        }

        for (int point = 0; point < cellOfPoint.Length; point++)
        {
            ref Bucket cell = ref view.Cells[cellOfPoint[point]];
            view.Earlier[point] = cell.Last;
            cell.Last = point;
            if (view.Z[point] > cell.Height)
            {
                (cell.Highest, cell.Height) = (point, view.Z[point]);
            }
        }
    }

    /// <summary>
    /// Looks at the highest point of each cell that the window touches or, thoroughly, at all of them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsOvertopped(in View view, int point, bool thoroughly, ref List<int>? ties)
    {
        double height = view.Z[point];
        Box window =
            Box.Around(new Point2(view.X[point], view.Y[point])).Expand(view.Radii[point] + 1).Intersect(bounds);
        (int west, int east) = (Along(window.MinX - bounds.MinX), Along(window.MaxX - bounds.MinX));
        for (int row = Along(window.MinY - bounds.MinY), north = Along(window.MaxY - bounds.MinY); row <= north; row++)
        {
            foreach (ref Bucket cell in view.Cells[(row * columns + west)..(row * columns + east + 1)])
            {
                if (thoroughly
                    ? cell.Height >= height && HasHigher(view, cell.Last, point, ref ties)
                    : cell.Height > height && IsInWindow(view, point, cell.Highest))
                {
                    return true;
                }
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool HasHigher(in View view, int last, int point, ref List<int>? ties)
    {
        for (int other = last; other != None; other = view.Earlier[other])
        {
            if (view.Z[other] >= view.Z[point] && IsInWindow(view, point, other))
            {
                if (view.Z[other] > view.Z[point])
                {
                    return true;
                }

                if (other < point)
                {
                    (ties ??= []).Add(other);
                }
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsInWindow(in View view, int point, int other)
    {
        (double east, double north) = ((double)view.X[other] - view.X[point], (double)view.Y[other] - view.Y[point]);
        double radius = view.Radii[point];
        return isSquare
            ? double.MaxNative(Math.Abs(east), Math.Abs(north)) <= radius + tolerance
            : east * east + north * north <= radius * radius + tolerance;
    }

    private struct Bucket
    {
        public double Height;
        public int Highest;
        public int Last;
    }

    /// <summary>The columns as spans, fetched once.</summary>
    private readonly ref struct View(PeakSearch search)
    {
        public readonly ReadOnlySpan<int> X = search.points.Columns.X;
        public readonly ReadOnlySpan<int> Y = search.points.Columns.Y;
        public readonly ReadOnlySpan<double> Z = search.heights.Span;
        public readonly ReadOnlySpan<double> Radii = search.radii.Span;
        public readonly Span<Bucket> Cells = search.cells.Span;
        public readonly Span<int> Earlier = search.earlierInCell.Span;
    }
}
