using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>The path of a pulse, which leans only east or west.</summary>
/// <param name="Foot">Where it would meet the ground.</param>
/// <param name="Slope">How far east it moves for each metre that it falls.</param>
internal readonly record struct Ray(Point3 Foot, double Slope)
{
    /// <summary>How it moves for each metre upwards.</summary>
    public Point3 Up => new(-Slope, 0, 1);

    public Point3 At(double elevation) => Foot + (elevation - Foot.Z) * Up;
}
