using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Surfaces;

/// <summary>Makes a height of a query's nearest sources, or NaN. All lengths are in steps.</summary>
internal interface IWeighting
{
    /// <param name="nearest">Nearest first, and none in the query's own place.</param>
    double Weigh(Point2 query, ReadOnlySpan<Neighbour> nearest, ReadOnlySpan<int> heights);
}

/// <summary>The mean weighted by 1 / distance^power (Shepard 1968).</summary>
internal sealed class InverseDistance(double power) : IWeighting
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Weigh(Point2 query, ReadOnlySpan<Neighbour> nearest, ReadOnlySpan<int> heights)
    {
        (double sum, double weights) = (0, 0);
        foreach (Neighbour neighbour in nearest)
        {
            double ratio = nearest[0].SquaredDistance / neighbour.SquaredDistance;
            double weight = power == 2 ? ratio : Math.Pow(ratio, power / 2);
            sum += weight * heights[neighbour.Index];
            weights += weight;
        }

        return sum / weights;
    }
}

/// <summary>A spherical variogram.</summary>
internal readonly record struct Variogram(double Sill, double Range, double Nugget) : IRadialKernel
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<double> Of(Vector256<double> squaredDistances)
    {
        Vector256<double> part = Vector256.MinNative(Vector256.Sqrt(squaredDistances) / Range, Vector256<double>.One);
        return Vector256.Create(Nugget) + Sill * part * (Vector256.Create(1.5) - 0.5 * part * part);
    }
}

/// <summary>Universal kriging with a linear drift.</summary>
internal sealed class Kriging(int neighbourCount, Variogram variogram) : IWeighting
{
    private readonly RadialFit fit = new(neighbourCount);
    private readonly Point3[] points = new Point3[neighbourCount];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Weigh(Point2 query, ReadOnlySpan<Neighbour> nearest, ReadOnlySpan<int> heights)
    {
        // The weights stay the same when distances and the variogram are scaled, and the system is then well posed.
        double unit = Math.Sqrt(nearest[^1].SquaredDistance);
        double level = variogram.Of(Vector256.Create(unit * unit))[0];
        for (int index = 0; index < nearest.Length; index++)
        {
            (int source, _, Point2 position) = nearest[index];
            points[index] = new Point3((position.X - query.X) / unit, (position.Y - query.Y) / unit, heights[source]);
        }

        var scaled = new Variogram(variogram.Sill / level, variogram.Range / unit, variogram.Nugget / level);
        return fit.AtOrigin(points.AsSpan(0, nearest.Length), scaled);
    }
}
