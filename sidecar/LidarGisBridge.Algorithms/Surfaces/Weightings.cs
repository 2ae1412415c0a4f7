using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LidarGisBridge.Algorithms.Surfaces;

/// <summary>Makes a height of a query's nearest sources, or NaN. All lengths are in steps.</summary>
internal interface IWeighting
{
    /// <summary>Sets the result of a query, now or by the end of <see cref="Finish"/>.</summary>
    /// <param name="nearest">Nearest first, and none in the query's own place.</param>
    void Weigh(int index, Point2 query, ReadOnlySpan<Neighbour> nearest, ReadOnlySpan<int> z, Span<double> results);

    void Finish(Span<double> results);
}

/// <summary>The mean weighted by 1 / distance^power (Shepard 1968).</summary>
internal sealed class InverseDistance(double power) : IWeighting
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weigh(
        int index, Point2 query, ReadOnlySpan<Neighbour> nearest, ReadOnlySpan<int> z, Span<double> results)
    {
        (double sum, double weights) = (0, 0);
        foreach (Neighbour neighbour in nearest)
        {
            double ratio = nearest[0].SquaredDistance / neighbour.SquaredDistance;
            double weight = power == 2 ? ratio : Math.Pow(ratio, power / 2);
            sum += weight * z[neighbour.Index];
            weights += weight;
        }

        results[index] = sum / weights;
    }

    public void Finish(Span<double> results)
    {
    }
}

/// <summary>A spherical variogram.</summary>
internal readonly record struct Variogram(double Sill, double Range, double Nugget);

/// <summary>Universal kriging with a linear drift.</summary>
internal sealed class Kriging(int neighbourCount, Variogram variogram) : IWeighting
{
    private readonly RadialFit fit = new(neighbourCount);
    private readonly Point3[] points = new Point3[neighbourCount];
    private readonly int[] waiting = new int[RadialFit.LaneCount];
    private readonly double[] units = new double[RadialFit.LaneCount];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weigh(
        int index, Point2 query, ReadOnlySpan<Neighbour> nearest, ReadOnlySpan<int> z, Span<double> results)
    {
        // The weights stay the same when distances and the variogram are scaled, and the system is then well posed.
        double unit = Math.Sqrt(nearest[^1].SquaredDistance);
        for (int rank = 0; rank < nearest.Length; rank++)
        {
            (int source, _, Point2 position) = nearest[rank];
            points[rank] = new Point3((position.X - query.X) / unit, (position.Y - query.Y) / unit, z[source]);
        }

        (waiting[fit.Count], units[fit.Count]) = (index, unit);
        fit.Add(points.AsSpan(0, nearest.Length));
        if (fit.Count == RadialFit.LaneCount)
        {
            Finish(results);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Finish(Span<double> results)
    {
        (double sill, double range, double nugget) = variogram;
        var kernel = new Spherical(Vector256.Create(sill), Vector256.Create(units) / range, Vector256.Create(nugget));
        Lanes level = kernel.Of(Lanes.One);
        ReadOnlySpan<int> queries = waiting.AsSpan(0, fit.Count);
        Lanes heights = fit.AtOrigins(kernel with { Sill = kernel.Sill / level, Nugget = kernel.Nugget / level });
        for (int lane = 0; lane < queries.Length; lane++)
        {
            results[queries[lane]] = heights[lane];
        }
    }

    private readonly record struct Spherical(Lanes Sill, Lanes InverseRange, Lanes Nugget) : IRadialKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Lanes Of(Lanes squaredDistances)
        {
            Lanes part = Vector256.MinNative(Vector256.Sqrt(squaredDistances) * InverseRange, Lanes.One);
            return Nugget + Sill * part * (Vector256.Create(1.5) - 0.5 * part * part);
        }
    }
}
