using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>Finds the points that stand out from the plane that most of their neighbours lie in.</summary>
/// <param name="nearest">Neighbours closer than this in plan are left out, since noise comes in clusters.</param>
internal sealed class Spikes(Point3[] points, double nearest)
{
    private const int NeighbourCount = 12;
    private const int Tries = 25;
    private const double SpikeDistance = 0.75;
    private const double InlierDistance = 0.5625;

    /// <summary>A spike can hide another, so the points that have one among their neighbours are tried again.</summary>
    public bool[] Find(CancellationToken cancellation)
    {
        using var search = new NeighbourSearch([.. points.Select(point => point.Plan)]);
        bool[] known = new bool[points.Length];
        double[] reaches = new double[points.Length];
        bool[] isSpike = new bool[points.Length];
        for (int point = 0; point < points.Length; point++)
        {
            cancellation.ThrowIfCancellationRequested();
            isSpike[point] = StandsOut(point, search, known, out reaches[point]);
        }

        known = [.. isSpike];
        using var spikes =
            new NeighbourSearch([.. points.Where((_, point) => known[point]).Select(spike => spike.Plan)]);
        var nearestSpike = new Neighbour[1];
        for (int point = 0; point < points.Length; point++)
        {
            cancellation.ThrowIfCancellationRequested();
            isSpike[point] |= spikes.FindNearest(points[point].Plan, 1.001 * reaches[point], nearestSpike) > 0
                && StandsOut(point, search, known, out _);
        }

        return isSpike;
    }

    /// <summary>
    /// From the origin to the best of some planes through three of the points, chosen the same way every time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double DistanceToPlane(ReadOnlySpan<Point3> around)
    {
        var dice = new SplitMix64(around.Length);
        (int most, double distance) = (0, 0);
        for (int attempt = 0; attempt < Tries && most < around.Length; attempt++)
        {
            int first = dice.Below(around.Length);
            int second = (first + 1 + dice.Below(around.Length - 1)) % around.Length;
            Point3 normal = Point3.Normal(around[first], around[second], around[dice.Below(around.Length)]);
            (double length, double level, int inliers) = (normal.Length, normal.Dot(around[first]), 0);
            foreach (Point3 point in around)
            {
                inliers += Math.Abs(normal.Dot(point) - level) < InlierDistance * length ? 1 : 0;
            }

            (most, distance) = inliers > most ? (inliers, Math.Abs(level) / length) : (most, distance);
        }

        return distance;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool StandsOut(int point, NeighbourSearch search, bool[] isLeftOut, out double reach)
    {
        Span<Neighbour> found = stackalloc Neighbour[NeighbourCount + 1];
        Span<Point3> around = stackalloc Point3[NeighbourCount + 1];
        found = found[..search.FindNearest(points[point].Plan, double.PositiveInfinity, found)];
        int count = 0;
        foreach (Neighbour neighbour in found)
        {
            around[count] = points[neighbour.Index] - points[point];
            count += !isLeftOut[neighbour.Index] && neighbour.SquaredDistance > nearest * nearest ? 1 : 0;
        }

        reach = Math.Sqrt(found[^1].SquaredDistance);
        return count >= 3 && DistanceToPlane(around[..count]) > SpikeDistance;
    }
}
