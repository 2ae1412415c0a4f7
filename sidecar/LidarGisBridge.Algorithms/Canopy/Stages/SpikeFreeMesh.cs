using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.Geometry.Triangulation;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Canopy.Stages;

/// <summary>
/// The spike-free triangulation (Khosravipour, Skidmore and Isenburg 2016). Points are added from the highest down. One
/// that lies well below a small triangle is left out, and freezes that triangle. Lengths are in steps.
/// </summary>
/// <remarks>All points of one height are judged before any is added, so that their order does not matter.</remarks>
internal sealed class SpikeFreeMesh : IDisposable
{
    private readonly Delaunay mesh = new();
    private readonly PooledArray<Vertex> vertices;

    /// <param name="freezeDistances">For each point. A triangle is small if its edges are shorter than their mean.
    /// </param>
    /// <param name="heightBuffer">How far the points must be below a triangle's lowest corner for it to freeze.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SpikeFreeMesh(
        PointSet points, ReadOnlySpan<float> freezeDistances, double heightBuffer, CancellationToken cancellation)
    {
        vertices = new PooledArray<Vertex>(points.Count);
        using PooledArray<int> order = FromHighest(points.Columns.Z);
        Box bounds = points.BoundsInSteps;
        using var coarse = new TriangleLocator(mesh, bounds, points.Count / 256);
        using var locator = new TriangleLocator(mesh, bounds, points.Count / 4) { Coarser = coarse };
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        ReadOnlySpan<int> z = points.Columns.Z;
        List<(int Point, int Triangle)> accepted = [];
        for (Span<int> rest = order.Span; !rest.IsEmpty; accepted.Clear())
        {
            cancellation.ThrowIfCancellationRequested();
            for (int level = z[rest[0]]; !rest.IsEmpty && z[rest[0]] == level; rest = rest[1..])
            {
                var place = new Point2(x[rest[0]], y[rest[0]]);
                int triangle = mesh.TriangleCount > 0 ? locator.Locate(place) : 0;
                if (mesh.TriangleCount == 0 || Accepts(place, triangle, level + heightBuffer))
                {
                    accepted.Add((rest[0], triangle));
                }
            }

            foreach ((int point, int triangle) in accepted)
            {
                vertices[mesh.VertexCount] = new Vertex(z[point], freezeDistances[point]);
                mesh.Add(new Point2(x[point], y[point]), triangle);
            }
        }
    }

    public int TriangleCount => mesh.TriangleCount;

    /// <summary>Gives the corners of a triangle, anticlockwise. False for those outside the hull.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGet(int triangle, out Point3 a, out Point3 b, out Point3 c)
    {
        if (mesh.IsOuter(triangle))
        {
            a = b = c = default;
            return false;
        }

        (int first, int second, int third) = mesh.FromLeastCorner(triangle);
        (a, b, c) = (PositionOf(first), PositionOf(second), PositionOf(third));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsSmall(int triangle) => mesh.CornersOf(triangle) is var (a, b, c) && IsSmall(a, b, c);

    public void Dispose()
    {
        mesh.Dispose();
        vertices.Dispose();
    }

    private static PooledArray<int> FromHighest(ReadOnlySpan<int> z)
    {
        using var depths = new PooledArray<uint>(z.Length);
        int highest = ColumnRange.Of(z).Max;
        for (int point = 0; point < z.Length; point++)
        {
            depths[point] = (uint)(highest - z[point]);
        }

        var order = new PooledArray<int>(z.Length);
        HilbertOrder.Sort(depths.Span, order.Span);
        return order;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Point3 PositionOf(int vertex) => new(mesh.Vertices[vertex], vertices[vertex].Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSmall(int a, int b, int c)
    {
        ReadOnlySpan<Point2> places = mesh.Vertices;
        double sum = (double)vertices[a].FreezeDistance + vertices[b].FreezeDistance + vertices[c].FreezeDistance;
        double limit = sum * sum / 9;
        return places[a].SquaredDistanceTo(places[b]) < limit
            && places[b].SquaredDistanceTo(places[c]) < limit
            && places[c].SquaredDistanceTo(places[a]) < limit;
    }

    /// <summary>A point on an edge is tried against both triangles, since a walk may end in either.</summary>
    /// <param name="level">Only a triangle wholly above this can freeze.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Accepts(Point2 place, int triangle, double level)
    {
        if (mesh.IsOuter(triangle))
        {
            return true;
        }

        ReadOnlySpan<Point2> places = mesh.Vertices;
        (int a, int b, int c) = mesh.CornersOf(triangle);
        if (places[a] == place || places[b] == place || places[c] == place)
        {
            return false;
        }

        int side = Predicates.Orientation(places[a], places[b], place) == 0 ? 0
            : Predicates.Orientation(places[b], places[c], place) == 0 ? 1
            : Predicates.Orientation(places[c], places[a], place) == 0 ? 2
            : -1;
        return !(TryFreeze(triangle, level) | (side >= 0 && TryFreeze(mesh.NeighbourOf(triangle, side), level)));
    }

    /// <summary>Vertices are numbered from the highest down, so the last of a triangle is its lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryFreeze(int triangle, double level)
    {
        (int a, int b, int c) = mesh.CornersOf(triangle);
        if (!mesh.IsFrozen(triangle)
            && (a | b | c) >= 0
            && vertices[Math.Max(a, Math.Max(b, c))].Z > level
            && IsSmall(a, b, c))
        {
            mesh.Freeze(triangle);
        }

        return mesh.IsFrozen(triangle);
    }

    private readonly record struct Vertex(int Z, float FreezeDistance);
}
