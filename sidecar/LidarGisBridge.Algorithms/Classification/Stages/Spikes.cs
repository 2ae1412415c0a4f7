using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>Finds the points that stand out from the plane that most of their neighbours lie in.</summary>
/// <param name="nearest">Neighbours closer than this in plan are left out, since noise comes in clusters.</param>
internal sealed class Spikes(Point3[] points, double nearest, CancellationToken cancellation) : INeighbourReceiver
{
    private const int NeighbourCount = 12;
    private const int Tries = 25;
    private const double SpikeDistance = 0.75;
    private const double InlierDistance = 0.5625;
    private const int Searched = NeighbourCount + 1;

    /// <summary>The neighbours of each point that are not too near to it. Unused places hold -1.</summary>
    private readonly int[] neighbours = new int[points.Length * Searched];

    /// <summary>A spike can hide another, so the points that have one among their neighbours are tried again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool[] Find()
    {
        using var search = new SpatialSearch(Array.ConvertAll(points, point => point with { Z = 0 }));
        search.FindAroundEach(Searched, double.PositiveInfinity, this);
        bool[] none = new bool[points.Length];
        bool[] first = [.. Enumerable.Range(0, points.Length).Select(point => StandsOut(point, none))];
        bool[] isSpike = [.. first];
        for (int point = 0; point < points.Length; point++)
        {
            bool isBesideSpike = false;
            foreach (int other in neighbours.AsSpan(point * Searched, Searched))
            {
                isBesideSpike |= other >= 0 && first[other];
            }

            isSpike[point] |= isBesideSpike && StandsOut(point, first);
        }

        return isSpike;
    }

    bool INeighbourReceiver.Wants(int index) => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void INeighbourReceiver.Receive(int index, in Point3 position, Span<SpatialNeighbour> found)
    {
        cancellation.ThrowIfCancellationRequested();
        Span<int> own = neighbours.AsSpan(index * Searched, Searched);
        for (int rank = 0; rank < own.Length; rank++)
        {
            own[rank] = rank < found.Length && found[rank].SquaredDistance > nearest * nearest ? found[rank].Index : -1;
        }
    }

    /// <summary>
    /// From the origin to the best of some planes through three of the points, chosen the same way every time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double DistanceToPlane(ReadOnlySpan<Point3> around)
    {
        var random = new SplitMix64(around.Length);
        (int most, double distance) = (0, 0);
        for (int attempt = 0; attempt < Tries && most < around.Length; attempt++)
        {
            int first = random.Below(around.Length);
            int second = (first + 1 + random.Below(around.Length - 1)) % around.Length;
            Point3 normal = Point3.Normal(around[first], around[second], around[random.Below(around.Length)]);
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
    private bool StandsOut(int point, bool[] isLeftOut)
    {
        cancellation.ThrowIfCancellationRequested();
        Span<Point3> around = stackalloc Point3[Searched];
        int count = 0;
        foreach (int other in neighbours.AsSpan(point * Searched, Searched))
        {
            if (other >= 0 && !isLeftOut[other])
            {
                around[count++] = points[other] - points[point];
            }
        }

        return count >= 3 && DistanceToPlane(around[..count]) > SpikeDistance;
    }
}
