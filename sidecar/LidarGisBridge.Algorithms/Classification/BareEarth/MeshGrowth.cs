using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>A point that is no seed, but may still be ground.</summary>
/// <param name="Steepest">How far it may rise above the mesh for each metre from the nearest corner.</param>
internal readonly record struct Contender(Point3 Position, double Steepest);

/// <summary>
/// Gives back to the ground the crests, banks and cliff edges that were taken for objects, by densifying its mesh
/// (Axelsson 2000). A round judges all points before it adds any, so their order does not matter.
/// </summary>
internal static class MeshGrowth
{
    /// <summary>Each round advances by a few metres. More would follow a road out onto its bridge.</summary>
    private const int Rounds = 6;

    private const double HighestStep = 1.5;

    /// <summary>A steeper triangle is a wall or a sliver, whose plane says nothing about the land beside it.</summary>
    private const double SteepestLand = 2.5;

    /// <summary>How far a slope is continued beyond its last point.</summary>
    private const double LongestExtension = 6;

    /// <summary>Continuing a slope is less sure than filling it in, so it gets this share of the limit.</summary>
    private const double ExtensionShare = 0.35;

    /// <param name="waiting">It is overwritten.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Grow(GroundMesh mesh, Span<Contender> waiting, CancellationToken cancellation)
    {
        List<Point3> joining = [];
        for (int round = 0; round < Rounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            int kept = 0;
            foreach (Contender contender in waiting)
            {
                if (Fits(mesh, contender))
                {
                    joining.Add(contender.Position);
                }
                else
                {
                    waiting[kept++] = contender;
                }
            }

            joining.ForEach(mesh.Add);
            joining.Clear();
            waiting = waiting[..kept];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Fits(GroundMesh mesh, Contender contender)
    {
        Offset offset = mesh.Measure(contender.Position);
        double slope = offset.Slope < SteepestLand ? offset.Slope : 0;
        double stretch = Math.Sqrt(1 + slope * slope);

        // Both limits are meant across and along the triangle, whereas the offset is measured upright and level.
        double allowed = contender.Steepest * offset.Distance;
        if (offset.Height < stretch * Math.Min(HighestStep, stretch * allowed))
        {
            return true;
        }

        bool isWithinReach = offset.Distance < LongestExtension
            && Math.Abs(contender.Position.Z - offset.Corner.Z) < SteepestLand * offset.Distance;
        return isWithinReach
            && mesh.MeasureMirrored(contender.Position, offset) is var image
            && image.Slope < SteepestLand
            && Math.Abs(image.Height) < Math.Min(HighestStep, ExtensionShare * allowed);
    }
}
