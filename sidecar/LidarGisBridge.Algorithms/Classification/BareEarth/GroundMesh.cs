using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.Geometry.Triangulation;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>Where a point lies beside the triangle under it. Outside the mesh, height and slope are NaN.</summary>
/// <param name="Height">Measured vertically.</param>
/// <param name="Corner">The nearest one in plan.</param>
/// <param name="Distance">To that corner, in plan.</param>
internal readonly record struct Offset(int Triangle, double Height, double Slope, Point3 Corner, double Distance);

/// <summary>A triangulation of ground points that can be added to. Lengths are in metres.</summary>
internal sealed class GroundMesh : IDisposable
{
    private const double StepsPerMetre = 1000;

    private readonly Delaunay mesh = new();
    private readonly PooledArray<Point3> vertices;
    private readonly TriangleLocator locator;

    /// <summary>For each triangle, how many vertices the mesh had when it was made; 0 for those of the seeds.</summary>
    private readonly PooledArray<int> changedAt;

    /// <param name="bounds">Of all points that will be added or measured.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GroundMesh(ReadOnlySpan<Point3> seeds, Box bounds, CancellationToken cancellation)
    {
        using var places = new PooledArray<Point2>(seeds.Length);
        using var vertexOfSeed = new PooledArray<int>(seeds.Length);
        for (int seed = 0; seed < seeds.Length; seed++)
        {
            places[seed] = InSteps(seeds[seed].Plan);
        }

        mesh.Add(places.Span, vertexOfSeed.Span, cancellation);
        vertices = new PooledArray<Point3>(mesh.VertexCount);
        for (int seed = 0; seed < seeds.Length; seed++)
        {
            vertices[vertexOfSeed[seed]] = seeds[seed];
        }

        changedAt = new PooledArray<int>(mesh.TriangleCount);
        changedAt.Span.Clear();
        Box steps = Box.Around([.. bounds.Expand(1).Corners.Select(InSteps)]);
        locator = new TriangleLocator(mesh, steps, 2 * seeds.Length);
    }

    /// <summary>Nothing can be measured or added while all seeds lie in one line.</summary>
    public bool HasTriangles => mesh.TriangleCount > 0;

    public int VertexCount => mesh.VertexCount;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Offset Measure(Point3 point) => Measure(point, locator.Locate(InSteps(point.Plan)));

    /// <summary>
    /// Sets the heights of some points above the mesh. Beyond its rim the mesh keeps its slope, or failing that its
    /// level.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void HeightsOf(ReadOnlySpan<Point3> points, Span<double> heights)
    {
        Span<Point2> places = stackalloc Point2[points.Length];
        Span<int> triangles = stackalloc int[points.Length];
        Span<Point3> weights = stackalloc Point3[points.Length];
        for (int index = 0; index < points.Length; index++)
        {
            places[index] = InSteps(points[index].Plan);
        }

        locator.Approach(places, triangles, weights);
        ReadOnlySpan<Point3> known = vertices.Span;
        for (int index = 0; index < points.Length; index++)
        {
            (int a, int b, int c) = mesh.CornersOf(triangles[index]);
            (double ofA, double ofB, double ofC) = weights[index];
            double sum = ofA + ofB + ofC;
            heights[index] = sum > 0 && double.MinNative(ofA, double.MinNative(ofB, ofC)) >= 0
                ? points[index].Z - (ofA * known[a].Z + ofB * known[b].Z + ofC * known[c].Z) / sum
                : HeightOf(points[index], mesh.Locate(places[index], triangles[index]));
        }
    }

    /// <summary>
    /// Measures the image of a point beyond its nearest corner, which lies on the mesh if the point continues the slope
    /// behind that corner (Axelsson 2000).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Offset MeasureMirrored(Point3 point, in Offset offset)
    {
        Point3 image = 2 * offset.Corner - point;
        return Measure(image, mesh.Locate(InSteps(image.Plan), offset.Triangle));
    }

    public void Add(Point3 point)
    {
        (Point2 place, int next) = (InSteps(point.Plan), mesh.VertexCount);
        if (mesh.Add(place, locator.Locate(place)) == next)
        {
            vertices.Reserve(next + 1);
            vertices[next] = point;
            changedAt.Reserve(mesh.TriangleCount);
            foreach (int triangle in mesh.NewTriangles)
            {
                changedAt[triangle] = mesh.VertexCount;
            }
        }
    }

    /// <summary>Whether a triangle is still as it was when the mesh had so many vertices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsUnchanged(int triangle, int vertexCount) => changedAt[triangle] <= vertexCount;

    public void Dispose()
    {
        locator.Dispose();
        vertices.Dispose();
        changedAt.Dispose();
        mesh.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Point2 InSteps(Point2 place) =>
        new(Math.Round(place.X * StepsPerMetre), Math.Round(place.Y * StepsPerMetre));

    private double HeightOf(Point3 point, int triangle)
    {
        Offset offset = Measure(point, triangle);
        double height = double.IsNaN(offset.Height) ? -MeasureMirrored(point, offset).Height : offset.Height;
        return double.IsNaN(height) ? point.Z - offset.Corner.Z : height;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Offset Measure(Point3 point, int triangle)
    {
        ReadOnlySpan<Point3> known = vertices.Span;
        (int a, int b, int c) = mesh.CornersOf(triangle);
        (int nearest, double least) = (0, double.PositiveInfinity);
        foreach (int corner in (ReadOnlySpan<int>)[a, b, c])
        {
            // No processor could predict a branch on which corner is nearer.
            double squared = corner < 0 ? double.PositiveInfinity : known[corner].Plan.SquaredDistanceTo(point.Plan);
            nearest += (corner - nearest) & -(squared < least ? 1 : 0);
            least = double.MinNative(least, squared);
        }

        if ((a | b | c) < 0)
        {
            return new Offset(triangle, double.NaN, double.NaN, known[nearest], Math.Sqrt(least));
        }

        Point3 normal = Point3.Normal(known[a], known[b], known[c]);
        normal = 1 / normal.Z * normal;
        double slope = Math.Sqrt(normal.X * normal.X + normal.Y * normal.Y);
        return new Offset(triangle, normal.Dot(point - known[nearest]), slope, known[nearest], Math.Sqrt(least));
    }
}
