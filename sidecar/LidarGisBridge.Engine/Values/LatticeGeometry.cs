using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Values;

/// <summary>Converts between map coordinates and the steps of a lattice, in which geometry is exact.</summary>
internal static class LatticeGeometry
{
    public static Point2 ToMap(this Lattice lattice, Point2 steps) =>
        new(lattice.X.ToCoordinate(steps.X), lattice.Y.ToCoordinate(steps.Y));

    public static Box ToMap(this Lattice lattice, Box steps) => new(
        lattice.X.ToCoordinate(steps.MinX),
        lattice.Y.ToCoordinate(steps.MinY),
        lattice.X.ToCoordinate(steps.MaxX),
        lattice.Y.ToCoordinate(steps.MaxY));

    public static Box ToSteps(this Lattice lattice, Box map) => new(
        lattice.X.ToSteps(map.MinX),
        lattice.Y.ToSteps(map.MinY),
        lattice.X.ToSteps(map.MaxX),
        lattice.Y.ToSteps(map.MaxY));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PooledArray<Point2> InPlan(this PointSet points)
    {
        var positions = new PooledArray<Point2>(points.Count);
        Span<Point2> target = positions.Span;
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        for (int index = 0; index < target.Length; index++)
        {
            target[index] = new Point2(x[index], y[index]);
        }

        return positions;
    }

    /// <summary>
    /// Returns positions with Z in steps of X and Y too, so that distances are true and, with equal scales, exact.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PooledArray<Point3> InSpace(this PointSet points)
    {
        var positions = new PooledArray<Point3>(points.Count);
        Span<Point3> target = positions.Span;
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        ReadOnlySpan<int> z = points.Columns.Z;
        double stretch = points.Lattice.Z.Scale / points.Lattice.X.Scale;
        for (int index = 0; index < target.Length; index++)
        {
            target[index] = new Point3(x[index], y[index], z[index] * stretch);
        }

        return positions;
    }

    /// <summary>Returns positions in map units, measured from a corner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PooledArray<Point3> From(this PointSet points, Point3 corner)
    {
        PooledArray<Point3> positions = points.InSpace();
        Lattice lattice = points.Lattice;
        Point3 shift = new Point3(lattice.X.Offset, lattice.Y.Offset, lattice.Z.Offset) - corner;
        foreach (ref Point3 position in positions.Span)
        {
            position = lattice.X.Scale * position + shift;
        }

        return positions;
    }

    public static Box ToBox(this Bounds bounds) => new(bounds.MinX, bounds.MinY, bounds.MaxX, bounds.MaxY);
}
