using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>A point that is no seed, but may still be ground.</summary>
/// <param name="Steepest">How far it may rise above the mesh for each metre from the nearest corner.</param>
/// <param name="SteepestOutside">The same, while it lies beyond the rim of the mesh.</param>
internal readonly record struct Contender(Point3 Position, float Steepest, float SteepestOutside);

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

    /// <summary>
    /// Land that rises to the edge of the survey looks like an object that the edge cuts. Only continuing the slope can
    /// win it back, so that goes further and is more lenient beyond the rim of the mesh.
    /// </summary>
    private const double LongestExtensionOutside = 20;
    private const double ExtensionShareOutside = 2;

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
        (Point3 point, float steepest, float steepestOutside) = contender;
        Offset offset = mesh.Measure(point);
        if (double.IsNaN(offset.Height))
        {
            return offset.Distance < LongestExtensionOutside
                && ContinuesSlope(mesh, point, offset, ExtensionShareOutside * steepestOutside);
        }

        // Both limits are meant across and along the triangle, whereas the offset is measured upright and level.
        double stretch = offset.Slope < SteepestLand ? Math.Sqrt(1 + offset.Slope * offset.Slope) : 1;
        return offset.Height < stretch * Math.Min(HighestStep, stretch * steepest * offset.Distance)
            || (offset.Distance < LongestExtension && ContinuesSlope(mesh, point, offset, ExtensionShare * steepest));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool ContinuesSlope(GroundMesh mesh, Point3 point, in Offset offset, double steepest) =>
        Math.Abs(point.Z - offset.Corner.Z) < SteepestLand * offset.Distance
        && mesh.MeasureMirrored(point, offset) is { Slope: < SteepestLand } image
        && Math.Abs(image.Height) < Math.Min(HighestStep, steepest * offset.Distance);
}
