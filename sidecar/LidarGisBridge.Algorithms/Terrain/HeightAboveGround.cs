using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Terrain;

internal sealed class HeightAboveGround : Algorithm
{
    private static readonly TextParameter Name = AttributeNames.ParameterFor("hag");

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with heights");

    public override Declaration Declaration { get; } = new(
        "height_above_ground", "Height above ground as an attribute", Groups.Terrain)
    {
        Help = """
            Gives each point its height above the ground as an attribute, and leaves Z as it is. The heights are those
            of normalize_height. A point with no ground within max_gap gets a missing value.
            """,
        Example = "--input tiles --output with_heights",
        Tags = ["HAG", "normalize", "normalise", "lasheight"],
        Parameters = [.. NormalizeHeight.GroundParameters, Name, Output],
    };

    public override void Build(Step step) => step.Outputs.Write(
        Output,
        new WithHeights(step.Points, NormalizeHeight.GroundOf(step), AttributeNames.CheckNew(Name, step.Get(Name))));

    private sealed class WithHeights : PointStage
    {
        private readonly Ground ground;
        private readonly string name;

        public WithHeights(PointStage points, Ground ground, string name)
            : base(points)
        {
            (this.ground, this.name) = (ground, name);
            Adds(ExtraAttribute.Create(
                name, AttributeType.Int32, "Height above ground", Lattice.Z with { Offset = 0 }, int.MinValue));
            Reads(points, 0, PointFields.XYZ);
            Reads(ground);
        }

        public override Needs Needs => base.Needs with { BytesPerPoint = sizeof(double) };

        public override PointSet Compute(Chunk chunk, Box region)
        {
            PointSet points = chunk.Read(Source!, region).View();
            Span<double> heights = points.AddAttribute(name);
            HeightsAboveGround.CountRemote(chunk, this, points, ground.Under(chunk, points, heights), heights);
            ReadOnlySpan<int> z = points.Columns.Z;
            double step = Lattice.Z.Scale;
            for (int index = 0; index < heights.Length; index++)
            {
                heights[index] = step * Axis.Round(z[index] - heights[index]);
            }

            return points;
        }

        public override void Conclude(Counters counters) =>
            HeightsAboveGround.WarnOfRemote(counters, ground, $"have no {name}");
    }
}
