using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyNoiseIpf : Algorithm
{
    private static readonly NumberParameter Radius = new("r", "Radius", NumberRange.Positive)
    {
        Help = "Of the sphere around a point. Raise it if real points are taken for noise, as they are in sparse data.",
        Default = 1,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Most = new("n", "Most neighbours", NumberRange.Whole(0, 1000))
    {
        Help = "A point with no more than this many others in its sphere is noise. Raise it for clusters of noise.",
        Default = 0,
    };

    private static readonly NumberParameter Class = new("class", "Class of noise", NumberRange.Whole(0, 31))
    {
        Help = "18 is high noise, and 7 low noise.",
        Default = PointClasses.HighNoise,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_noise_ipf", "Noise by isolated points (IPF)", Groups.Classification)
    {
        Help = """
            Finds noise as the points with few others within a distance. Points found get class 18, and other points
            that had it get class 1; all other classes stay.
            """,
        Example = "--input tiles --r 3 --n 1 --output denoised",
        Tags = ["outliers", "IPF", "birds", "radius"],
        Parameters = [Radius, Most, Class, Output],
    };

    public override void Build(Step step) => step.Outputs.Write(
        Output, new Marked(step.Points, step.Get(Radius), (int)step.Get(Most), (byte)step.Get(Class)));

    private sealed class Marked : BufferedStage
    {
        private readonly double squaredSteps;
        private readonly int most;
        private readonly byte assigned;

        public Marked(PointStage points, double radius, int most, byte assigned)
            : base(points, radius + points.Lattice.X.Scale, PointFields.XYZ | PointFields.Classification)
        {
            (this.most, this.assigned) = (most, assigned);
            squaredSteps = Math.Pow(radius / Lattice.X.Scale, 2) * (1 + 1e-12);
            Sets(PointFields.Classification);
        }

        public override Needs Needs => base.Needs with { BytesPerPoint = 80 };

        public override void Conclude(Counters counters) => Reclassified.Report(counters, "noise");

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
        {
            using PooledArray<Point3> positions = around.InSpace();
            using var search = new SpatialSearch(positions.Span);
            List<SpatialNeighbour> found = [];
            Span<byte> classes = result.Columns.Classification;
            for (int index = 0; index < classes.Length; index++)
            {
                chunk.Cancellation.ThrowIfCancellationRequested();
                search.Find(positions[places[index]], most + 2, squaredSteps, found);
                classes[index] = Reclassified.Of(classes[index], found.Count - 1 <= most, assigned);
            }

            Reclassified.Count(chunk, this, result, assigned);
        }
    }
}
