using LidarGisBridge.Algorithms.Classification.Structures;
using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>A cloud in which every unclassified point has been given a class.</summary>
internal sealed class ClassifiedPoints : BufferedStage
{
    public const double MediumVegetationMetres = 0.5;
    public const double HighVegetationMetres = 2;

    private const PointFields Fields =
        PointFields.XYZ | PointFields.Returns | PointFields.Flags | PointFields.Classification | PointFields.Id;

    private static readonly (string Name, byte[] Classes)[] Kinds =
    [
        ("ground", [PointClasses.Ground]),
        ("vegetation", [PointClasses.LowVegetation, PointClasses.MediumVegetation, PointClasses.HighVegetation]),
        ("building", [PointClasses.Building]),
        ("wire", [PointClasses.Wire]),
        ("tower", [PointClasses.Tower]),
        ("noise", [PointClasses.LowNoise, PointClasses.HighNoise]),
    ];

    private readonly PointStage groundPoints;
    private readonly Ground ground;

    /// <param name="withGround">The same points, or some of them, with their ground classified.</param>
    public ClassifiedPoints(Step step, PointStage points, PointStage withGround)
        : base(points, StructureSearch.Reach / step.UnitLength(Unit.Length), Fields)
    {
        double metre = 1 / step.UnitLength(Unit.Length);
        MediumVegetation = MediumVegetationMetres / step.UnitLength(Unit.Height);
        HighVegetation = HighVegetationMetres / step.UnitLength(Unit.Height);
        groundPoints = withGround;
        ground = new Ground(SurfaceOf(step, withGround));
        Reads(groundPoints, 0, PointFields.Classification | PointFields.Id);
        Reads(ground, StructureSearch.Reach * metre);
        Sets(PointFields.Classification);
    }

    /// <summary>The least height of each.</summary>
    public double MediumVegetation { get; init; }

    public double HighVegetation { get; init; }

    public override Needs Needs => base.Needs with
    {
        BytesPerPoint = StructureSearch.BytesPerPoint,
        FinestCell = StructureSearch.FinestCell / Crs.UnitLength,
    };

    /// <summary>Returns the surface that heights are measured from.</summary>
    public static Surface SurfaceOf(Step step, PointStage points)
    {
        double metre = 1 / step.UnitLength(Unit.Length);
        var tin = new Interpolation(InterpolationMethod.Tin, Interpolation.MaxGap.Default!.Value * metre)
        {
            Radius = Interpolation.UsualReach * metre,
        };
        return Ground.SurfaceOf(step, points, Ground.Classes.Default!, tin);
    }

    public override void Conclude(Counters counters) =>
        counters.Note($"Points: {string.Join(", ", Kinds.Select(kind => $"{counters[kind.Name]:N0} {kind.Name}"))}.");

    protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
    {
        byte[] found = Search(chunk, around, result.Region.Expand(StructureSearch.Reach / Crs.UnitLength));
        TakeGround(chunk.Read(groundPoints, result.Region), result);
        Span<byte> classes = result.Columns.Classification;
        for (int index = 0; index < classes.Length; index++)
        {
            if (classes[index] <= PointClasses.Unclassified && found[places[index]] != 0)
            {
                classes[index] = found[places[index]];
            }
        }

        using PointSet delivered = chunk.OwnedInArea(result, PointFields.Classification);
        foreach ((string name, byte[] members) in Kinds)
        {
            chunk.Count(this, name, members.Sum(member => delivered.Columns.Classification.Count(member)));
        }
    }

    /// <summary>Both sets are in the order of their ids.</summary>
    private static void TakeGround(PointSet withGround, PointSet result)
    {
        ReadOnlySpan<long> known = withGround.Columns.Id;
        Span<byte> classes = result.Columns.Classification;
        for (int index = 0, other = 0; index < classes.Length; index++)
        {
            long id = result.Columns.Id[index];
            while (other < known.Length && known[other] < id)
            {
                other++;
            }

            if (other < known.Length && known[other] == id && classes[index] <= PointClasses.Unclassified
                && withGround.Columns.Classification[other] == PointClasses.Ground)
            {
                classes[index] = PointClasses.Ground;
            }
        }
    }

    /// <summary>Returns the class that each point would have if it were not ground, or 0 if it is not judged.</summary>
    private byte[] Search(Chunk chunk, PointSet around, Box region)
    {
        using var buffer = new PooledArray<int>(around.Count);
        int[] places = [.. buffer.Span[..around.FindIn(region, buffer.Span)]];
        using PointSet points = around.Select(places);
        using PooledArray<double> elevations = points.Read("Z");
        using var terrain = new PooledArray<double>(points.Count);
        ground.Under(chunk, points, terrain.Span);
        double HeightOf(int index) => (points.Columns.Z[index] - terrain[index]) * Lattice.Z.Scale;

        int[] judged = [.. Enumerable.Range(0, points.Count).Where(index => !double.IsNaN(terrain[index])
            && points.Columns.Classification[index] is not (PointClasses.LowNoise or PointClasses.HighNoise)
            && (points.Columns.Flags[index] & PointFlags.Withheld) == 0)];
        Site site = new SiteOfPoints(points, Crs, elevations).Select(judged, HeightOf);
        StructureSearch.Mark(site, chunk.Cancellation);
        Noise.Mark(site);

        byte[] classes = new byte[around.Count];
        foreach ((int index, byte found) in judged.Zip(site.Classes))
        {
            classes[places[index]] = found != 0 ? found : VegetationOf(HeightOf(index));
        }

        return classes;
    }

    private byte VegetationOf(double height) => height >= HighVegetation ? PointClasses.HighVegetation
        : height >= MediumVegetation ? PointClasses.MediumVegetation
        : PointClasses.LowVegetation;
}
