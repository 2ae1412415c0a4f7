using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyNoiseIvf : Algorithm
{
    private static readonly NumberParameter Size = new("res", "Voxel size", NumberRange.Positive)
    {
        Help = "The side of a voxel. Raise it if real points are taken for noise.",
        Default = 5,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Most = new("n", "Most neighbours", NumberRange.Whole(0))
    {
        Help = "A point with no more than this many others around it is noise. Raise it for clusters of noise.",
        Default = 6,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_noise_ivf", "Noise by isolated voxels (IVF)", Groups.Classification)
    {
        Help = """
            Finds noise as the points with few others in the 27 voxels around them. Points found get class 18, and other
            points that had it get class 1; all other classes stay.
            """,
        Example = "--input tiles --output denoised",
        Tags = ["outliers", "IVF", "birds", "lasnoise"],
        Parameters = [Size, Most, Output],
    };

    public override void Build(Step step) =>
        step.Outputs.Write(
            Output, new IsolatedPoints(step.Points, step.Get(Size), (int)step.Get(Most), step.ExtremesOf(step.Points)));
}

/// <summary>Points with class 18 where they are isolated.</summary>
internal sealed class IsolatedPoints : BufferedStage
{
    private readonly double size;
    private readonly int most;
    private readonly Extremes? extremes;

    /// <param name="extremes">Voxels start from their corner, or without them from the map's origin.</param>
    public IsolatedPoints(PointStage points, double size, int most, Extremes? extremes)
        : base(points, 2.001 * size, PointFields.XYZ | PointFields.Classification)
    {
        (this.size, this.most, this.extremes) = (size, most, extremes);
        Sets(PointFields.Classification);
        if (extremes is not null)
        {
            Uses(extremes);
        }
    }

    public override Needs Needs => base.Needs with { BytesPerPoint = 50 };

    public override void Conclude(Counters counters) => Reclassified.Report(counters, "noise");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
    {
        Point3 corner = extremes is null
            ? default
            : new Point3(extremes.Bounds.MinX, extremes.Bounds.MinY, extremes.Bounds.MinZ);
        using var voxelOfPoint = new PooledArray<int>(around.Count);
        Dictionary<Voxel, int> numbers =
            NumberVoxels(around, corner - Grid.Tolerance * new Point3(1, 1, 1), voxelOfPoint.Span);
        int[] counts = new int[numbers.Count];
        foreach (int voxel in voxelOfPoint.Span)
        {
            counts[voxel]++;
        }

        bool[] isIsolated = new bool[numbers.Count];
        foreach ((Voxel voxel, int number) in numbers)
        {
            isIsolated[number] = counts[number] <= most + 1L && IsIsolated(voxel, numbers, counts);
        }

        Span<byte> classes = result.Columns.Classification;
        for (int index = 0; index < classes.Length; index++)
        {
            bool isNoise = isIsolated[voxelOfPoint[places[index]]];
            classes[index] = Reclassified.Of(classes[index], isNoise, PointClasses.HighNoise);
        }

        Reclassified.Count(chunk, this, result, PointClasses.HighNoise);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Dictionary<Voxel, int> NumberVoxels(PointSet points, Point3 corner, Span<int> voxelOfPoint)
    {
        ReadOnlySpan<int> x = points.Columns.X;
        ReadOnlySpan<int> y = points.Columns.Y;
        ReadOnlySpan<int> z = points.Columns.Z;
        (Axis east, Axis north, Axis up) = (points.Lattice.X, points.Lattice.Y, points.Lattice.Z);
        Point3 shift = new Point3(east.Offset, north.Offset, up.Offset) - corner;
        var numbers = new Dictionary<Voxel, int>();

        // Points that follow one another lie in a few voxels, which are quicker to find here than in the dictionary.
        var recent = new (Voxel Voxel, int Number)[512];
        recent.AsSpan().Fill((default, -1));
        for (int index = 0; index < x.Length; index++)
        {
            var voxel = new Voxel(
                LayerOf(east.Scale * x[index] + shift.X),
                LayerOf(north.Scale * y[index] + shift.Y),
                LayerOf(up.Scale * z[index] + shift.Z));
            ref (Voxel Voxel, int Number) known = ref recent[(voxel.X & 7) << 6 | (voxel.Y & 7) << 3 | (voxel.Z & 7)];
            if (known.Number < 0 || known.Voxel != voxel)
            {
                known = (voxel, numbers.TryAdd(voxel, numbers.Count) ? numbers.Count - 1 : numbers[voxel]);
            }

            voxelOfPoint[index] = known.Number;
        }

        return numbers;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long LayerOf(double coordinate) => double.ConvertToIntegerNative<long>(Math.Floor(coordinate / size));

    private bool IsIsolated(Voxel voxel, Dictionary<Voxel, int> numbers, int[] counts)
    {
        long others = -1;
        for (int near = 0; near < 27 && others <= most; near++)
        {
            var other = new Voxel(voxel.X + near % 3 - 1, voxel.Y + near / 3 % 3 - 1, voxel.Z + near / 9 - 1);
            others += numbers.TryGetValue(other, out int number) ? counts[number] : 0;
        }

        return others <= most;
    }

    private readonly record struct Voxel(long X, long Y, long Z);
}
