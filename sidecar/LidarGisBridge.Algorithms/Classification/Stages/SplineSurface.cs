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
internal sealed class SplineSurface : IDisposable
{
    private const int Support = 12;

    private readonly Placement placement;
    private readonly Sheet heights;
    private readonly PooledArray<int> supports;
    private readonly bool[] isPresent;
    private readonly RadialFit fit = new(Support);

    public SplineSurface(PointSet points, Point2 corner, double cellSize)
    {
        placement = new Placement(points, corner, cellSize, margin: 1);
        heights = placement.NewSheet(float.NaN);
        supports = new PooledArray<int>(checked(Support * heights.Cells.Length));
        isPresent = new bool[points.Count];
    }

    /// <summary>Brings the cells around the points up to date.</summary>
    /// <param name="points">In different places; some of those of the last call.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fit(List<int> points, CancellationToken cancellation)
    {
        using var places = new PooledArray<Point2>(points.Count);
        using Sheet wanted = placement.NewSheet(0);
        Array.Clear(isPresent);
        for (int index = 0; index < points.Count; index++)
        {
            Point3 position = placement.Positions[points[index]];
            (places.Span[index], isPresent[points[index]]) = (position.Plan, true);
            for (int row = -1; row <= 1; row++)
            {
                wanted.Cells.Slice(placement.CellOf(position) + row * heights.Width - 1, 3).Fill(1);
            }
        }

        using var search = new NeighbourSearch(places.Span);
        for (int cell = 0; cell < wanted.Cells.Length; cell++)
        {
            if (wanted.Cells[cell] > 0 && IsOutdated(cell))
            {
                cancellation.ThrowIfCancellationRequested();
                Fit(cell, search, points);
            }
        }
    }

    /// <summary>How far a point is above the mean of the nine cells around it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RiseOf(int point)
    {
        Point3 position = placement.Positions[point];
        double sum = 0;
        for (int row = -1; row <= 1; row++)
        {
            ReadOnlySpan<float> three = heights.Cells.Slice(placement.CellOf(position) + row * heights.Width - 1, 3);
            sum += (double)three[0] + three[1] + three[2];
        }

        return position.Z - sum / 9;
    }

    public void Dispose()
    {
        placement.Dispose();
        heights.Dispose();
        supports.Dispose();
    }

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
    private void Fit(int cell, NeighbourSearch search, List<int> points)
    {
        var center = new Point2(cell % heights.Width, cell / heights.Width);
        Span<Neighbour> nearest = stackalloc Neighbour[Support];
        Span<Point3> local = stackalloc Point3[Support];
        int count = search.FindNearest(center, double.PositiveInfinity, nearest);
        double unit = Math.Sqrt(nearest[count - 1].SquaredDistance);
        Span<int> support = supports.Span.Slice(Support * cell, Support);
        support.Fill(points[nearest[0].Index]);
        for (int index = 0; index < count; index++)
        {
            support[index] = points[nearest[index].Index];
            (double x, double y, double z) = placement.Positions[support[index]];
            local[index] = new Point3((x - center.X) / unit, (y - center.Y) / unit, z);
        }

        double height = fit.AtOrigin(local[..count], default(ThinPlate));
        heights.Cells[cell] = (float)(double.IsFinite(height) ? height : local[0].Z);
    }

    private readonly struct ThinPlate : IRadialKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<double> Of(Vector256<double> squaredDistances) =>
            squaredDistances * Vector256.Log(Vector256.MaxNative(squaredDistances, Vector256.Create(1e-300)));
    }
}
