using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Geometry.Triangulation;

/// <summary>
/// Finds triangles for many points within a box. A coarse grid remembers a triangle near each place, which keeps walks
/// short in whatever order the points come. The triangulation may grow meanwhile: any triangle is a valid start.
/// </summary>
internal sealed class TriangleLocator : IDisposable
{
    private const int Unknown = -1;
    private const int MostSteps = 12;

    private readonly Delaunay triangulation;
    private readonly Box bounds;
    private readonly double cellsPerUnit;
    private readonly int columns;
    private readonly PooledArray<int> starts;
    private int last;
    private (Point2 Place, int Triangle) lastArrived;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TriangleLocator(Delaunay triangulation, Box bounds, int expectedVertices = 0)
    {
        this.triangulation = triangulation;
        this.bounds = bounds;
        lastArrived = (bounds.Center, 0);
        int cellCount = Math.Max(triangulation.VertexCount, expectedVertices) + 1;
        double cellSize = Math.Max(Math.Sqrt(bounds.Area / cellCount), (bounds.Width + bounds.Height + 1) / cellCount);
        cellsPerUnit = 1 / cellSize;
        columns = (int)(bounds.Width * cellsPerUnit) + 1;
        starts = new PooledArray<int>(columns * ((int)(bounds.Height * cellsPerUnit) + 1));
        starts.Span.Fill(Unknown);

        ReadOnlySpan<Point2> vertices = triangulation.Vertices;
        for (int triangle = 0; triangle < triangulation.TriangleCount; triangle++)
        {
            (int a, int b, int c) = triangulation.CornersOf(triangle);
            if ((a | b | c) >= 0)
            {
                var middle = new Point2(
                    (vertices[a].X + vertices[b].X + vertices[c].X) / 3,
                    (vertices[a].Y + vertices[b].Y + vertices[c].Y) / 3);
                if (bounds.Contains(middle.X, middle.Y))
                {
                    starts[CellOf(middle)] = triangle;
                }
            }
        }

        // A triangulation that is still to grow leaves most cells without a triangle, and each would cost a long walk.
        bool isMostlyEmpty = triangulation.TriangleCount > 0 && cellCount > 2 * triangulation.TriangleCount;
        for (int cell = 0; isMostlyEmpty && cell < starts.Length; cell++)
        {
            (int row, int column) = Math.DivRem(cell, columns);
            var corner = new Point2(
                Math.Round(bounds.MinX + column * cellSize), Math.Round(bounds.MinY + row * cellSize));
            starts[cell] = last = triangulation.Locate(corner, last);
        }
    }

    /// <summary>
    /// One with fewer cells, which is asked for places that have not been visited. Without it such a walk starts from
    /// the point before, and is long if the points come in no order.
    /// </summary>
    public TriangleLocator? Coarser { get; init; }

    /// <summary>As <see cref="Delaunay.Locate"/>, for a point within the box.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Locate(Point2 point)
    {
        ref int start = ref starts[CellOf(point)];
        last = triangulation.Locate(point, start == Unknown ? Coarser?.Locate(point) ?? last : start);
        start = last;
        return last;
    }

    /// <summary>Walks from a start that <see cref="Approach"/> has given, and remembers where that ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Locate(Point2 point, int start) => starts[CellOf(point)] = triangulation.Locate(point, start);

    /// <summary>For many points at once: a triangle that nearly always holds each, and else is a good start.</summary>
    /// <param name="weights">See <see cref="Delaunay.StepTowards"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Approach(ReadOnlySpan<Point2> points, Span<int> triangles, Span<Point3> weights)
    {
        Span<int> listed = stackalloc int[points.Length];
        ReadOnlySpan<int> known = starts.Span;
        for (int index = 0; index < points.Length; index++)
        {
            int start = known[CellOf(points[index])];
            triangles[index] = last = start == Unknown ? Locate(points[index]) : start;
            listed[index] = index;
        }

        for (int step = 0; step < MostSteps && !listed.IsEmpty; step++)
        {
            listed = listed[..triangulation.StepTowards(points, triangles, weights, listed)];
        }
    }

    /// <summary>
    /// Finishes the walk of a point that <see cref="Approach"/> has not brought inside a triangle. Those still on their
    /// way lie together among long triangles, so each starts where the one before has ended.
    /// </summary>
    public int Arrive(Point2 point, int triangle, in Point3 weights)
    {
        bool isOnItsWay = weights.X < 0 || weights.Y < 0 || weights.Z < 0;
        bool isNearLast = CellOf(point) - CellOf(lastArrived.Place) is >= -2 and <= 2;
        lastArrived = (point, Locate(point, isOnItsWay && isNearLast ? lastArrived.Triangle : triangle));
        return lastArrived.Triangle;
    }

    public void Dispose() => starts.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CellOf(Point2 point) =>
        double.ConvertToIntegerNative<int>((point.Y - bounds.MinY) * cellsPerUnit) * columns
        + double.ConvertToIntegerNative<int>((point.X - bounds.MinX) * cellsPerUnit);
}
