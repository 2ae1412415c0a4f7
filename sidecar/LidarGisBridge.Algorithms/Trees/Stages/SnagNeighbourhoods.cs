using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>
/// A whole number for each of the three neighbourhoods, so that sums do not depend on the order of points.
/// </summary>
internal record struct PerShape(long Sphere, long Small, long Large);

/// <summary>
/// The sphere, the small cylinder upwards and the large cylinder around each point (Wing et al. 2015). The points of a
/// small cell use one search, whose results are laid out for vector instructions.
/// </summary>
internal sealed class SnagNeighbourhoods : IDisposable
{
    private readonly double[] limits;
    private readonly double reach;
    private readonly PooledArray<Point3> positions;
    private readonly NeighbourSearch search;
    private readonly Membership members;
    private readonly (SortKey Key, int Count)[] cells;
    private readonly List<int> near = [];
    private readonly List<Candidates> candidates = [];

    /// <param name="limits">The squared radii of the three shapes, in steps.</param>
    public SnagNeighbourhoods(PointSet points, double[] limits)
    {
        (this.limits, reach) = (limits, Math.Sqrt(limits.Max()));
        positions = points.InSpace();
        using PooledArray<Point2> plan = points.InPlan();
        search = new NeighbourSearch(plan.Span);
        members = new Membership(points.Count);
        new Pixels(new Grid(Math.Max(0.75 * reach, 1) * points.Lattice.X.Scale)).Assign(points, members);
        cells = members.Finish();
    }

    /// <summary>Sets for each point the sizes of its neighbourhoods, and the means of some values over them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Average(
        ReadOnlySpan<PerShape> values, Span<PerShape> counts, Span<PerShape> means, CancellationToken cancellation)
    {
        ReadOnlySpan<int> rest = members.Positions;
        foreach ((_, int count) in cells)
        {
            cancellation.ThrowIfCancellationRequested();
            Gather(rest[..count], values);
            foreach (int point in rest[..count])
            {
                (counts[point], means[point]) = AverageAround(positions[point]);
            }

            rest = rest[count..];
        }
    }

    public void Dispose()
    {
        positions.Dispose();
        search.Dispose();
        members.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<int> cell, ReadOnlySpan<PerShape> values)
    {
        Box box = Box.Empty;
        foreach (int point in cell)
        {
            box = box.Union(Box.Around(positions[point].Plan));
        }

        search.FindIn(box.Expand(reach), near);
        int lanes = Vector<double>.Count;
        CollectionsMarshal.SetCount(candidates, near.Count / lanes + 1);
        Span<Candidates> packed = CollectionsMarshal.AsSpan(candidates);
        packed[^1] = new Candidates { X = new Vector<double>(double.NaN) };
        Span<double> reals = MemoryMarshal.Cast<Candidates, double>(packed);
        Span<long> wholes = MemoryMarshal.Cast<Candidates, long>(packed);
        for (int index = 0; index < near.Count; index++)
        {
            int at = index / lanes * 6 * lanes + index % lanes;
            (reals[at], reals[at + lanes], reals[at + 2 * lanes]) = positions[near[index]];
            (wholes[at + 3 * lanes], wholes[at + 4 * lanes], wholes[at + 5 * lanes]) = values[near[index]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (PerShape Counts, PerShape Means) AverageAround(Point3 centre)
    {
        Vector<double> x = new(centre.X), y = new(centre.Y), z = new(centre.Z);
        Vector<double> sphereLimit = new(limits[0]), smallLimit = new(limits[1]), largeLimit = new(limits[2]);
        Vector<long> inSphere = default, inSmall = default, inLarge = default;
        Vector<long> sphereSum = default, smallSum = default, largeSum = default;
        foreach (ref readonly Candidates some in CollectionsMarshal.AsSpan(candidates))
        {
            // A lane for which a comparison holds is -1.
            Vector<double> east = some.X - x, north = some.Y - y, up = some.Z - z;
            Vector<double> across = east * east + north * north;
            Vector<long> sphere = Vector.LessThanOrEqual(across + up * up, sphereLimit);
            Vector<long> small = Vector.LessThanOrEqual(across, smallLimit) & Vector.GreaterThanOrEqual(some.Z, z);
            Vector<long> large = Vector.LessThanOrEqual(across, largeLimit);
            (inSphere, inSmall, inLarge) = (inSphere - sphere, inSmall - small, inLarge - large);
            sphereSum += sphere & some.Sphere;
            smallSum += small & some.Small;
            largeSum += large & some.Large;
        }

        var counts = new PerShape(Vector.Sum(inSphere), Vector.Sum(inSmall), Vector.Sum(inLarge));
        return (counts, new PerShape(
            Vector.Sum(sphereSum) / counts.Sphere,
            Vector.Sum(smallSum) / counts.Small,
            Vector.Sum(largeSum) / counts.Large));
    }

    /// <summary>As many points as a vector has lanes, with their values.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Candidates
    {
        public Vector<double> X;
        public Vector<double> Y;
        public Vector<double> Z;
        public Vector<long> Sphere;
        public Vector<long> Small;
        public Vector<long> Large;
    }
}
