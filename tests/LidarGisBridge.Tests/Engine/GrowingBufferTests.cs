using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Templates;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Tests.Engine;

public class GrowingBufferTests : Workspace
{
    private const int PointCount = 1_000_000;
    private const double Side = 1000;

    [Fact]
    public void After_a_long_strip_the_land_around_comes_in_steps_until_all_of_it_is_read()
    {
        Save("square.las", Clouds.Scatter(PointCount, Side, Side, (_, _) => 0));
        using var session = new Session();
        var arguments = new Dictionary<string, IReadOnlyList<string>>
        {
            ["input"] = [PathOf("square.las")],
            ["output"] = [PathOf("steps.gpkg")],
        };
        var probe = new Probe();

        session.Run(probe, arguments, new SilentListener(), CancellationToken.None);

        Assert.InRange(probe.AlongStrip.Sum(), 1, 0.1 * PointCount);
        Assert.InRange(probe.AllAround[0], 1, 0.3 * PointCount);
        Assert.InRange(probe.AlongStrip.Sum() + probe.AllAround.Sum(), 0.99 * PointCount, 1.01 * PointCount);
    }

    /// <summary>From one corner, requires the southern rim and then all, and counts the points of each step.</summary>
    private sealed class Probe : Algorithm
    {
        private static readonly OutputParameter Output = new("output", "", ParameterKind.LayerOutput) { Help = "" };

        public List<int> AlongStrip { get; } = [];

        public List<int> AllAround { get; } = [];

        public override Declaration Declaration { get; } =
            new("probe", "", "") { Help = "", Example = "", Parameters = [Output] };

        public override void Build(Step step) => step.Outputs.Write(Output, new Growth(this, step.Points));
    }

    private sealed class Growth : FeatureStage
    {
        private static readonly Box Corner = new(0, 0, 25, 25);

        private readonly Probe probe;
        private readonly PointStage points;

        public Growth(Probe probe, PointStage points)
            : base(new FeatureSchema(GeometryKind.Point))
        {
            (this.probe, this.points) = (probe, points);
            Reads(points, 0, PointFields.XY);
        }

        public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
        {
            if (chunk.Owns(Corner.Center))
            {
                var buffer = new GrowingBuffer(chunk, points, Corner);
                Box rim = points.Lattice.ToSteps(new Box(0, 0, Side, 1));
                Grow(buffer, new HalfPlane(new Point2(rim.MaxX, rim.MaxY), new Point2(0, rim.MaxY)), probe.AlongStrip);
                Grow(buffer, new Circle(default, double.PositiveInfinity), probe.AllAround);
            }

            return [];
        }

        private void Grow(GrowingBuffer buffer, IConvexRegion region, List<int> counts)
        {
            while (!buffer.Require(region, points.Lattice.ToSteps(Corner), double.PositiveInfinity))
            {
                List<PointSet> parts = buffer.Fetch(PointFields.XY);
                counts.Add(parts.Sum(part => part.Count));
                parts.ForEach(part => part.Dispose());
            }
        }
    }
}
