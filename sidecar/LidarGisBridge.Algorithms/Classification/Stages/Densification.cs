using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.Geometry.Triangulation;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <param name="Angle">In degrees.</param>
internal sealed record DensificationLimits(double Angle, double Distance, double Spacing)
{
    public DensificationLimits InSteps(double step) => new(Angle, Distance / step, Spacing / step);
}

/// <summary>
/// A triangulation that takes in the points that lie close to it (Axelsson 2000). Lengths are in steps.
/// </summary>
internal sealed class Densification(PooledArray<Point3> positions, DensificationLimits limits) : IDisposable
{
    private const int MostPasses = 50;
    private const int BatchSize = 256;
    private const double LeastGrowth = 0.0005;

    private readonly Delaunay mesh = new();
    private readonly List<double> heights = [];
    private readonly double squaredTangent = Math.Pow(Math.Tan(double.DegreesToRadians(limits.Angle)), 2);

    private enum Verdict
    {
        Joins,
        Waits,
        IsGivenUp,
    }

    /// <summary>The points that are vertices.</summary>
    public List<int> Points { get; } = [];

    /// <param name="frame">Places around all points, which take the height of the nearest seed.</param>
    public void Start(int[] seeds, IEnumerable<Point2> frame)
    {
        Point3[] known = [.. seeds.Select(seed => positions.Span[seed])];
        using var search = new NeighbourSearch([.. known.Select(seed => seed.Plan)]);
        var nearest = new Neighbour[1];
        Point3 Raise(Point2 place)
        {
            search.FindNearest(place, double.PositiveInfinity, nearest);
            return new Point3(place, known[nearest[0].Index].Z);
        }

        Point3[] all = [.. known, .. frame.Select(Raise)];
        int[] vertices = new int[all.Length];
        mesh.Add([.. all.Select(point => point.Plan)], vertices);
        CollectionsMarshal.SetCount(heights, mesh.VertexCount);
        Array.ForEach([.. vertices.Zip(all)], pair => heights[pair.First] = pair.Second.Z);
        Points.AddRange(seeds);
    }

    /// <param name="points">They must be sorted from the lowest up.</param>
    public void Grow(ReadOnlySpan<int> points, CancellationToken cancellation)
    {
        using var locator = new TriangleLocator(mesh, Box.Around(mesh.Vertices), points.Length / 4 + 1);
        using var all = new PooledArray<Candidate>(points.Length);
        using var changedAt = new PooledArray<int>(mesh.TriangleCount + 2 * points.Length);
        changedAt.Span.Clear();
        Span<Candidate> waiting = all.Span;
        for (int index = 0; index < points.Length; index++)
        {
            waiting[index] = new Candidate(positions[points[index]], points[index], Triangle: 0, JudgedAt: -1);
        }

        for (int pass = 0, added = int.MaxValue; pass < MostPasses && added >= LeastGrowth * mesh.VertexCount; pass++)
        {
            int before = mesh.VertexCount;
            waiting = waiting[..Pass(waiting, locator, changedAt.Span, cancellation)];
            added = mesh.VertexCount - before;
        }
    }

    public void Dispose() => mesh.Dispose();

    /// <summary>
    /// Gives each candidate a triangle at or near it. Candidates in order of height lie all over the chunk, and only
    /// when many are walked to at once can the processor fetch their triangles side by side.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Approach(
        ReadOnlySpan<Candidate> batch, TriangleLocator locator, ReadOnlySpan<int> changedAt, Span<int> starts)
    {
        Span<Point2> places = stackalloc Point2[BatchSize];
        Span<int> moved = stackalloc int[BatchSize];
        Span<int> triangles = stackalloc int[BatchSize];
        int count = 0;
        for (int index = 0; index < batch.Length; index++)
        {
            (places[count], moved[count], starts[index]) = (batch[index].Position.Plan, index, batch[index].Triangle);
            count += changedAt[batch[index].Triangle] > batch[index].JudgedAt ? 1 : 0;
        }

        locator.Approach(places[..count], triangles, weights: stackalloc Point3[BatchSize]);
        for (int index = 0; index < count; index++)
        {
            starts[moved[index]] = triangles[index];
        }
    }

    /// <summary>
    /// Judges the candidates whose triangle has changed since they were last judged, and returns how many still wait.
    /// Time is counted in vertices.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Pass(
        Span<Candidate> waiting, TriangleLocator locator, Span<int> changedAt, CancellationToken cancellation)
    {
        Span<int> starts = stackalloc int[BatchSize];
        int kept = 0;
        for (int index = 0; index < waiting.Length; index++)
        {
            if (index % BatchSize == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                Approach(waiting[index..Math.Min(index + BatchSize, waiting.Length)], locator, changedAt, starts);
            }

            Candidate candidate = waiting[index];
            if (changedAt[candidate.Triangle] <= candidate.JudgedAt)
            {
                waiting[kept++] = candidate;
                continue;
            }

            Point3 position = candidate.Position;
            int triangle = locator.Locate(position.Plan, starts[index % BatchSize]);
            Verdict verdict = Judge(position, triangle);
            waiting[kept] = candidate with { Triangle = triangle, JudgedAt = mesh.VertexCount };
            kept += verdict == Verdict.Waits ? 1 : 0;
            if (verdict == Verdict.Joins && mesh.Add(position.Plan, triangle) == heights.Count)
            {
                heights.Add(position.Z);
                Points.Add(candidate.Point);
                foreach (int changed in mesh.NewTriangles)
                {
                    changedAt[changed] = mesh.VertexCount;
                }
            }
        }

        return kept;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict Judge(Point3 point, int triangle)
    {
        (int first, int second, int third) = mesh.CornersOf(triangle);
        Point3 a = new Point3(mesh.Vertices[first], heights[first]) - point;
        Point3 b = new Point3(mesh.Vertices[second], heights[second]) - point;
        Point3 c = new Point3(mesh.Vertices[third], heights[third]) - point;
        double longest = Math.Max(a.SquaredDistanceTo(b), Math.Max(b.SquaredDistanceTo(c), c.SquaredDistanceTo(a)));
        if (longest < limits.Spacing * limits.Spacing)
        {
            return Verdict.IsGivenUp;
        }

        Point3 normal = Point3.Normal(a, b, c);
        Point3 foot = normal.Dot(a) / normal.Dot(normal) * normal;
        bool isInside = Point3.Normal(foot, a, b).Z >= 0 && Point3.Normal(foot, b, c).Z >= 0
            && Point3.Normal(foot, c, a).Z >= 0;
        double toCorner = Math.Min(
            foot.SquaredDistanceTo(a), Math.Min(foot.SquaredDistanceTo(b), foot.SquaredDistanceTo(c)));
        double squaredRise = foot.Dot(foot);
        return isInside && squaredRise < limits.Distance * limits.Distance && squaredRise < squaredTangent * toCorner
            ? Verdict.Joins
            : Verdict.Waits;
    }

    private readonly record struct Candidate(Point3 Position, int Point, int Triangle, int JudgedAt);
}
