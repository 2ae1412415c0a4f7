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

    /// <param name="waiting">From the lowest up.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Grow(Span<int> waiting, CancellationToken cancellation)
    {
        using var locator = new TriangleLocator(mesh, Box.Around(mesh.Vertices), waiting.Length / 4 + 1);
        for (int pass = 0, added = int.MaxValue; pass < MostPasses && added >= LeastGrowth * mesh.VertexCount; pass++)
        {
            (int before, int kept) = (mesh.VertexCount, 0);
            foreach (int point in waiting)
            {
                cancellation.ThrowIfCancellationRequested();
                Point3 position = positions.Span[point];
                int triangle = locator.Locate(position.Plan);
                Verdict verdict = Judge(position, triangle);
                waiting[kept] = point;
                kept += verdict == Verdict.Waits ? 1 : 0;
                if (verdict == Verdict.Joins && mesh.Add(position.Plan, triangle) == heights.Count)
                {
                    heights.Add(position.Z);
                    Points.Add(point);
                }
            }

            waiting = waiting[..kept];
            added = mesh.VertexCount - before;
        }
    }

    public void Dispose() => mesh.Dispose();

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
}
