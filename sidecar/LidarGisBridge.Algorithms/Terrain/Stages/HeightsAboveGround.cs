using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Terrain.Stages;

/// <summary>Points with their height above the ground as Z. Those with no ground in reach are dropped.</summary>
internal sealed class HeightsAboveGround : PointStage
{
    /// <summary>lidR's name for the elevation before normalising.</summary>
    public const string ElevationAttribute = "Zref";

    private const string NearestCount = "nearest";
    private const string GroundlessCount = "groundless";

    private readonly Ground ground;
    private readonly string? elevation;

    /// <param name="elevation">The attribute that gets the former Z; null for none.</param>
    public HeightsAboveGround(PointStage points, Ground ground, string? elevation)
        : base(points)
    {
        this.ground = ground;
        this.elevation = elevation;
        Lattice = points.Lattice with { Z = points.Lattice.Z with { Offset = 0 } };
        Sets(elevation is null ? PointFields.Z : new ColumnSet(PointFields.Z, elevation));
        Reads(points, 0, PointFields.XYZ);
        Reads(ground);
    }

    public override Lattice Lattice { get; }

    public override Needs Needs => base.Needs with { BytesPerPoint = sizeof(double) + Writes.BytesPerPoint };

    public override PointSet Compute(Chunk chunk, Box region)
    {
        // Points in the ground's own buffer would each need a further buffer.
        PointSet points = chunk.ReadWithin(Source!, region);
        using var terrain = new PooledArray<double>(points.Count);
        List<int> remote = ground.Under(chunk, points, terrain.Span);
        PointSet heights = points.View(Lattice);
        if (elevation is not null && chunk.ColumnsOf(this).Attributes.Contains(elevation))
        {
            points.Read("Z", 0, heights.AddAttribute(elevation));
        }

        heights.Columns.Detach(PointFields.Z);
        Subtract(heights.Columns.Z, terrain.Span);
        CountRemote(chunk, this, points, remote, terrain.Span);
        return remote.Exists(index => double.IsNaN(terrain.Span[index]))
            ? chunk.Keep(heights)
                .Select([.. Enumerable.Range(0, points.Count).Where(index => !double.IsNaN(terrain.Span[index]))])
            : heights;
    }

    public override void Conclude(Counters counters) => WarnOfRemote(counters, ground, "are dropped");

    /// <param name="remote">The points whose terrain could not be interpolated.</param>
    public static void CountRemote(
        Chunk chunk, Stage stage, PointSet points, List<int> remote, ReadOnlySpan<double> terrain)
    {
        foreach (int index in remote.Where(index => chunk.OwnsInArea(points.PositionOf(index))))
        {
            chunk.Count(stage, double.IsNaN(terrain[index]) ? GroundlessCount : NearestCount, 1);
        }
    }

    /// <param name="outcome">What becomes of the points without ground.</param>
    public static void WarnOfRemote(Counters counters, Ground ground, string outcome)
    {
        counters.WarnOf(NearestCount, count =>
            $"{count} points lie beyond the known ground, and are measured from the nearest place on it.");
        counters.WarnOf(GroundlessCount, count =>
            $"{count} points have no ground within {ground.Surface.Interpolation.Gap:0.##}, and {outcome}.");
    }

    protected override LasHeader Amend(LasHeader header)
    {
        LasHeader normalized = header with { Z = header.Z with { Offset = 0 } };
        if (elevation is null)
        {
            return normalized;
        }

        // Like lidR's it has no offset, unless it would then overflow or miss the values that Z can take.
        double steps = Math.Max(Math.Abs(header.Bounds.MinZ), Math.Abs(header.Bounds.MaxZ)) / header.Z.Scale;
        bool needsOffset = !(steps < int.MaxValue / 2) || !Engine.Catalog.CommonLattice.Holds(normalized.Z, header.Z);
        var attribute = ExtraAttribute.Create(
            elevation, AttributeType.Int32, "Elevation before normalising", needsOffset ? header.Z : normalized.Z);
        return ExtraAttributes.Of(header).With(attribute).ApplyTo(normalized);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Subtract(Span<int> z, ReadOnlySpan<double> terrain)
    {
        bool overflows = false;
        for (int index = 0; index < z.Length; index++)
        {
            double height = Axis.Round(z[index] - terrain[index]);
            overflows |= Math.Abs(height) > int.MaxValue;
            z[index] = double.ConvertToIntegerNative<int>(height);
        }

        if (overflows)
        {
            throw new JobException("A height above ground does not fit the Z scale; convert to a coarser scale first.");
        }
    }
}
