using LidarGisBridge.Geometry.Planar;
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

    public static Box ToBox(this Bounds bounds) => new(bounds.MinX, bounds.MinY, bounds.MaxX, bounds.MaxY);
}
