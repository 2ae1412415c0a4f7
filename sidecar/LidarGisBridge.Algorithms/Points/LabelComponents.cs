using LidarGisBridge.Engine.Components;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class LabelComponents : Algorithm
{
    private static readonly NumberParameter Size = new("res", "Voxel size", NumberRange.Positive)
    {
        Help = "The side of a voxel. It must be larger than the gaps within an object, and smaller than half of those "
            + "between objects.",
        Unit = Unit.Length,
        IsRequired = true,
    };

    private static readonly NumberParameter Fewest = new("min_pts", "Fewest points", NumberRange.Whole(1))
    {
        Help = "The points of a smaller component get the number 0.",
        Default = 1,
    };

    private static readonly ChoiceParameter Touching = new("connectivity", "Neighbours of a voxel", "6", "18", "26")
    {
        Help = "6 joins voxels that share a face, 18 also an edge, and 26 also a corner.",
    };

    private static readonly TextParameter Name = AttributeNames.ParameterFor("clusterID");

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with components");

    public override Declaration Declaration { get; } = new(
        "connected_components", "Connected components", Groups.Points)
    {
        Help = """
            Gives one number to the points whose voxels are connected, across any number of tiles. The numbers run from
            1, from north to south. Leave out the ground first, since it connects everything.
            """,
        Example = "--input heights --filter \"-drop_z_below 2\" --res 2 --min-pts 10 --output clusters",
        Tags = ["cluster", "segment", "label", "objects", "stems"],
        Parameters = [Size, Fewest, Touching, Name, Output],
    };

    public override void Build(Step step)
    {
        (double size, double fewest) = (step.Get(Size), step.Get(Fewest));
        Connectivity connectivity = step.Get(Touching) switch
        {
            "6" => Connectivity.Sides,
            "18" => Connectivity.Edges,
            _ => Connectivity.Corners,
        };
        PointStage points = step.Store(step.Points);
        double height = size * step.UnitLength(Unit.Length) / step.UnitLength(Unit.Height);
        var components = new ConnectedPoints(points, new Grid(size), height, connectivity)
        {
            Keeps = component => component.Measures[0].Count >= fewest,
        };
        step.Outputs.Write(Output, new Numbered(points, components, AttributeNames.CheckNew(Name, step.Get(Name))));
    }

    private sealed class Numbered : PointStage
    {
        private readonly ConnectedPoints components;
        private readonly string name;

        public Numbered(PointStage points, ConnectedPoints components, string name)
            : base(points)
        {
            (this.components, this.name) = (components, name);
            Adds(ExtraAttribute.Create(name, AttributeType.Int32, "Connected component"));
            Reads(points, 0, PointFields.XYZ);
            Awaits(components);
        }

        public override Needs Needs => base.Needs with { BytesPerPoint = 100 };

        public override PointSet Compute(Chunk chunk, Box region)
        {
            PointSet points = chunk.ReadWithin(Source!, region).View();
            Span<double> numbers = points.AddAttribute(name);
            Component?[] found = components.ComponentsOf(points);
            for (int index = 0; index < numbers.Length; index++)
            {
                numbers[index] = found[index]?.Number ?? 0;
            }

            return points;
        }
    }
}
