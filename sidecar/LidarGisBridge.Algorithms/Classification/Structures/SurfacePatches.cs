using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>The plane through a point and its nearest neighbours.</summary>
/// <param name="Normal">A unit vector that does not point down.</param>
/// <param name="Roughness">The scatter about the plane, as a share of the least that is usual in foliage.</param>
/// <param name="Spacing">The mean distance between the points.</param>
internal readonly record struct Patch(Point3 Position, Point3 Normal, double Roughness, double Spacing)
{
    /// <summary>The upward part of the normal of the steepest roof, of 72 degrees.</summary>
    public const double SteepestRoof = 0.3;

    /// <summary>No scanner is more exact, so no patch is taken to be smoother.</summary>
    private const double RangeNoise = 0.015;

    /// <summary>Nearly all patches in foliage scatter by more than this share of their spacing, or than this length.
    /// </summary>
    private const double FoliageScatter = 0.16;
    private const double MostFoliageScatter = 0.105;

    /// <summary>Points along one scan line or one edge fit any plane. This is the least ratio of their variances.
    /// </summary>
    private const double LeastBreadth = 0.08;

    public bool IsWall => Normal.Z < SteepestRoof;

    public bool IsSmooth => Roughness < 1;

    /// <param name="points">The point itself and then its neighbours, nearest first.</param>
    public static Patch Of(ReadOnlySpan<Point3> points)
    {
        PrincipalAxes axes = PrincipalAxes.Of(points);
        Point3 normal = axes.Smallest.Direction;
        double spacing = Math.Sqrt(Math.PI * points[^1].SquaredDistanceTo(points[0]) / points.Length);
        double foliage = Math.Min(FoliageScatter * spacing, MostFoliageScatter);
        double roughness = Math.Sqrt(axes.Smallest.Value + RangeNoise * RangeNoise) / foliage;
        bool isLine = axes.Medium.Value < LeastBreadth * axes.Largest.Value;
        return new Patch(points[0], normal.Z < 0 ? -1 * normal : normal, isLine ? 1 : roughness, spacing);
    }

    public double OffsetOf(Point3 other) => Math.Abs(Normal.Dot(other - Position));
}

/// <summary>A patch at each of a sample of the points that are well above the ground and that ended a pulse.</summary>
internal sealed class SurfacePatches
{
    /// <summary>Lower surfaces are those of cars, hedges and rocks.</summary>
    public const float LowestHeight = 1.8f;

    private const double VoxelSize = 0.4;
    private const int NeighbourCount = 9;
    private const double NeighbourReach = 2.5;

    private readonly Site site;
    private readonly VoxelSample sample;
    private readonly int[] neighbours;
    private readonly Patch[] patches;
    private readonly PlanCells cells;
    private readonly float[] lowest;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SurfacePatches(Site site)
    {
        this.site = site;
        sample = new VoxelSample(
            site, site.Where(point => site.IsLast[point] && site.Heights[point] >= LowestHeight), VoxelSize);
        neighbours = sample.Links(NeighbourCount, NeighbourReach);
        patches = [.. Enumerable.Range(0, sample.Count).Select(Fit)];
        cells = new PlanCells(site.Bounds, 0.5, 0);
        lowest = cells.Filled(float.PositiveInfinity);
        for (int point = 0; point < site.Count; point++)
        {
            ref float cell = ref lowest[cells.IndexOf(site.Positions[point])];
            cell = Math.Min(cell, site.Heights[point]);
        }
    }

    public int Count => patches.Length;

    public ref readonly Patch this[int index] => ref patches[index];

    /// <summary>Returns the patches whose points a patch was fitted to, its own among them.</summary>
    public ArraySegment<int> NeighboursOf(int index) => new(neighbours, index * NeighbourCount, NeighbourCount);

    public float HeightOf(int index) => site.Heights[sample.Points[index]];

    /// <summary>Whether no point lies further beneath a patch than the slope of a roof explains.</summary>
    public bool IsOpaque(int index) => HeightOf(index) - lowest[cells.IndexOf(sample.Positions[index])] < 1.2;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Patch Fit(int index)
    {
        ReadOnlySpan<int> own = NeighboursOf(index);
        Span<Point3> points = stackalloc Point3[own.Length];
        for (int rank = 0; rank < own.Length; rank++)
        {
            points[rank] = sample.Positions[own[rank]];
        }

        return own[^1] == index ? new Patch(points[0], default, Roughness: 1, NeighbourReach) : Patch.Of(points);
    }
}
