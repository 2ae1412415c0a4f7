using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.BareEarth;

/// <summary>A point that is no seed, but may still be ground.</summary>
/// <param name="Steepest">How far it may rise above the mesh for each metre from the nearest corner.</param>
/// <param name="SteepestOutside">The same, while it lies beyond the rim of the mesh.</param>
internal record struct Contender(Point3 Position, float Steepest, float SteepestOutside)
{
    /// <summary>The triangles under the point and under its mirror image, which it last failed to fit.</summary>
    public (int Own, int Mirrored) Triangles { get; set; }
}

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
        for (int round = 0, judgedAt = -1; round < Rounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            int kept = 0;
            foreach (ref Contender contender in waiting)
            {
                (int own, int mirrored) = contender.Triangles;
                bool isSettled = mesh.IsUnchanged(own, judgedAt) && mesh.IsUnchanged(mirrored, judgedAt);
                if (!isSettled && Fits(mesh, ref contender))
                {
                    joining.Add(contender.Position);
                }
                else
                {
                    waiting[kept++] = contender;
                }
            }

            judgedAt = mesh.VertexCount;
            joining.ForEach(mesh.Add);
            joining.Clear();
            waiting = waiting[..kept];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Fits(GroundMesh mesh, ref Contender contender)
    {
        (Point3 point, float steepest, float steepestOutside) = contender;
        Offset offset = mesh.Measure(point);
        contender.Triangles = (offset.Triangle, offset.Triangle);
        if (double.IsNaN(offset.Height))
        {
            return offset.Distance < LongestExtensionOutside
                && ContinuesSlope(mesh, ref contender, offset, ExtensionShareOutside * steepestOutside);
        }

        // Both limits are meant across and along the triangle, whereas the offset is measured upright and level.
        double stretch = offset.Slope < SteepestLand ? Math.Sqrt(1 + offset.Slope * offset.Slope) : 1;
        return offset.Height < stretch * Math.Min(HighestStep, stretch * steepest * offset.Distance)
            || (offset.Distance < LongestExtension
                && ContinuesSlope(mesh, ref contender, offset, ExtensionShare * steepest));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool ContinuesSlope(GroundMesh mesh, ref Contender contender, in Offset offset, double steepest)
    {
        if (!(Math.Abs(contender.Position.Z - offset.Corner.Z) < SteepestLand * offset.Distance))
        {
            return false;
        }

        Offset image = mesh.MeasureMirrored(contender.Position, offset);
        contender.Triangles = (offset.Triangle, image.Triangle);
        return image.Slope < SteepestLand && Math.Abs(image.Height) < Math.Min(HighestStep, steepest * offset.Distance);
    }
}
