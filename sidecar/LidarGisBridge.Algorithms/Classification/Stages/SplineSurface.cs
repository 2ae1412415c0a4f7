using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>
/// A raster of thin-plate splines, each through the points nearest to its cell. As points are taken away, only the
/// cells that rested on one of them are fitted again.
/// </summary>
internal sealed class SplineSurface : INeighbourReceiver, IDisposable
{
    private const int Support = 12;
    private const int BandHeight = 3;

    private readonly Placement placement;
    private readonly Sheet heights;
    private readonly PooledArray<int> supports;
    private readonly PooledArray<int> cellOfPoint;
    private readonly bool[] isPresent;
    private readonly RadialFit fit = new(Support);
    private readonly int[] waitingCells = new int[RadialFit.LaneCount];
    private SpatialSearch? lastSearch;

    /// <summary>The points that the last search was built on.</summary>
    private int[] searched = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SplineSurface(PointSet points, Point2 corner, double cellSize)
    {
        placement = new Placement(points, corner, cellSize, margin: 1);
        heights = placement.NewSheet(float.NaN);
        supports = new PooledArray<int>(checked(Support * heights.Cells.Length));
        isPresent = new bool[points.Count];
        cellOfPoint = new PooledArray<int>(points.Count);
        for (int point = 0; point < points.Count; point++)
        {
            cellOfPoint[point] = placement.CellOf(placement.Positions[point]);
        }
    }

    /// <summary>Brings the cells around the points up to date.</summary>
    /// <param name="points">In different places, and some of those of the last call.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fit(List<int> points, CancellationToken cancellation)
    {
        using Sheet wanted = placement.NewSheet(0);
        Span<float> marks = wanted.Cells;
        int width = wanted.Width;
        Array.Clear(isPresent);
        foreach (int point in points)
        {
            isPresent[point] = true;
            int cell = cellOfPoint[point];
            marks[cell - width - 1] = marks[cell - width] = marks[cell - width + 1] = 1;
            marks[cell - 1] = marks[cell] = marks[cell + 1] = 1;
            marks[cell + width - 1] = marks[cell + width] = marks[cell + width + 1] = 1;
        }

        SpatialSearch search = SearchAmong(points);
        using var centres = new PooledArray<Point3>(BandHeight * heights.Width);
        for (int row = 0; row < heights.Height; row += BandHeight)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = ListOutdated(wanted, row, centres.Span);
            search.FindAround(centres.Span[..count], Support, double.PositiveInfinity, this);
        }

        FitWaitingCells();
    }

    /// <summary>How far a point is above the mean of the nine cells around it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RiseOf(int point)
    {
        ReadOnlySpan<float> cells = heights.Cells;
        (int cell, double sum) = (cellOfPoint[point], 0);
        for (int row = -1; row <= 1; row++)
        {
            ReadOnlySpan<float> three = cells.Slice(cell + row * heights.Width - 1, 3);
            sum += (double)three[0] + three[1] + three[2];
        }

        return placement.Positions[point].Z - sum / 9;
    }

    public void Dispose()
    {
        placement.Dispose();
        heights.Dispose();
        supports.Dispose();
        cellOfPoint.Dispose();
        lastSearch?.Dispose();
    }

    bool INeighbourReceiver.Wants(int index) => true;

    void INeighbourReceiver.Receive(int index, in Point3 position, Span<SpatialNeighbour> nearest) =>
        Fit(position.Plan, nearest);

    /// <summary>A search is built anew only when it has lost half of its points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SpatialSearch SearchAmong(List<int> points)
    {
        if (lastSearch is not null && 2 * points.Count > searched.Length)
        {
            lastSearch.Keep(Array.ConvertAll(searched, point => isPresent[point]));
            return lastSearch;
        }

        lastSearch?.Dispose();
        searched = [.. points];
        using var places = new PooledArray<Point3>(searched.Length);
        for (int index = 0; index < searched.Length; index++)
        {
            places[index] = placement.Positions[searched[index]] with { Z = 0 };
        }

        return lastSearch = new SpatialSearch(places.Span);
    }

    /// <summary>
    /// Lists the outdated cells of a band that are wanted, column by column so that they lie together.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ListOutdated(Sheet isWanted, int firstRow, Span<Point3> centres)
    {
        (int count, int endRow) = (0, Math.Min(firstRow + BandHeight, heights.Height));
        for (int column = 0; column < heights.Width; column++)
        {
            for (int row = firstRow; row < endRow; row++)
            {
                centres[count] = new Point3(column, row, 0);
                int cell = row * heights.Width + column;
                count += isWanted.Cells[cell] > 0 && IsOutdated(cell) ? 1 : 0;
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsOutdated(int cell)
    {
        bool isOutdated = float.IsNaN(heights.Cells[cell]);
        foreach (int point in isOutdated ? [] : supports.Span.Slice(Support * cell, Support))
        {
            isOutdated |= !isPresent[point];
        }

        return isOutdated;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fit(Point2 centre, ReadOnlySpan<SpatialNeighbour> nearest)
    {
        int cell = (int)centre.Y * heights.Width + (int)centre.X;
        Span<Point3> local = stackalloc Point3[Support];
        double scale = 1 / Math.Sqrt(nearest[^1].SquaredDistance);
        Span<int> support = supports.Span.Slice(Support * cell, Support);
        support.Fill(searched[nearest[0].Index]);
        for (int index = 0; index < nearest.Length; index++)
        {
            support[index] = searched[nearest[index].Index];
            (double x, double y, double z) = placement.Positions[support[index]];
            local[index] = new Point3((x - centre.X) * scale, (y - centre.Y) * scale, z);
        }

        waitingCells[fit.Count] = cell;
        fit.Add(local[..nearest.Length]);
        if (fit.Count == RadialFit.LaneCount)
        {
            FitWaitingCells();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitWaitingCells()
    {
        ReadOnlySpan<int> cells = waitingCells.AsSpan(0, fit.Count);
        Vector256<double> fitted = fit.AtOrigins(default(ThinPlate));
        for (int lane = 0; lane < cells.Length; lane++)
        {
            int nearest = supports[Support * cells[lane]];
            heights.Cells[cells[lane]] =
                (float)(double.IsFinite(fitted[lane]) ? fitted[lane] : placement.Positions[nearest].Z);
        }
    }

    private readonly struct ThinPlate : IRadialKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<double> Of(Vector256<double> squaredDistances) =>
            squaredDistances * Vector256.Log(Vector256.MaxNative(squaredDistances, Vector256.Create(1e-300)));
    }
}
