using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>Finds noise among the points of no structure. It comes last, or it would take thin wires.</summary>
internal static class Noise
{
    /// <summary>A ground point on a bank can lie this far under the surface through the others.</summary>
    private const double DeepestGround = 1;

    /// <summary>No tree is taller, so whatever is higher is cloud or haze, however dense.</summary>
    private const double TallestTree = 120;

    /// <summary>A point is isolated if fewer than this many voxels within the distance hold points.</summary>
    private const int LeastCompany = 4;
    private const double VoxelSize = 2;
    private const double Distance = 8;

    public static void Mark(Site site)
    {
        var sample = new VoxelSample(site, site.Where(_ => true), VoxelSize);
        int[] links = sample.Links(LeastCompany, Distance);
        foreach (int point in site.Where(point => site.Classes[point] == 0))
        {
            (int own, float height) = (sample.SampleOf[point], site.Heights[point]);
            bool isIsolated = links[(own + 1) * LeastCompany - 1] == own;
            site.Classes[point] = height < -DeepestGround ? PointClasses.LowNoise
                : height > TallestTree || (isIsolated && height > Distance) ? PointClasses.HighNoise
                : (byte)0;
        }
    }
}
