using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyGroundCsf : Algorithm
{
    private static readonly FlagParameter SlopeSmooth = new("slope_smooth", "Follow steep slopes")
    {
        Help = "Afterwards, pin the cloth to terrain that is steep but continuous.",
    };

    private static readonly NumberParameter Threshold = new(
        "class_threshold", "Distance to the cloth", NumberRange.Positive)
    {
        Help = "Points nearer to the cloth than this are ground.",
        Default = 0.5,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter Resolution = new(
        "cloth_resolution", "Cloth resolution", NumberRange.Positive)
    {
        Help = "The distance between the cloth's nodes.",
        Default = 0.5,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Rigidness = new("rigidness", "Rigidness", NumberRange.Whole(1, 15))
    {
        Help = "1 for rugged terrain, 2 for rolling, 3 for flat.",
        Default = 1,
    };

    private static readonly NumberParameter Iterations = new("iterations", "Time steps", NumberRange.Whole(1, 100_000))
    {
        Help = "The most steps of the simulation.",
        Default = 500,
        IsAdvanced = true,
    };

    private static readonly NumberParameter TimeStep = new(
        "time_step", "Time step", new NumberRange(0, 10, ExcludesMinimum: true))
    {
        Help = "A longer one makes the cloth fall harder.",
        Default = 0.65,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_ground_csf", "Ground by cloth simulation (CSF)", Groups.Classification)
    {
        Help = $"""
            Finds ground by dropping a cloth on the upturned cloud (Zhang et al. 2016). {ClassifiedGround.Rule}

            If roofs or thickets stay ground, raise rigidness or cloth_resolution. If hills are shaved off, lower
            rigidness and set slope_smooth. If low vegetation stays ground, lower class_threshold. Low noise holds the
            cloth up, so drop it first. Results depend a little on the chunks.
            """,
        Example = "--input tiles --slope-smooth --output classified",
        Tags = ["ground", "CSF", "cloth", "lasground"],
        Parameters = [SlopeSmooth, Threshold, Resolution, Rigidness, Iterations, TimeStep, ClassifiedGround.LastReturns,
            Output],
    };

    public override void Build(Step step)
    {
        var physics = new ClothPhysics(
            (int)step.Get(Rigidness), step.Get(TimeStep), (int)step.Get(Iterations), step.Get(Threshold) / 100);
        var filter = new Filter(physics, step.Get(Resolution), step.Get(Threshold), step.Get(SlopeSmooth));
        step.Outputs.Write(Output, new ClassifiedGround(step, step.Points, filter));
    }

    private sealed class Filter(ClothPhysics physics, double spacing, double threshold, bool followsSlopes)
        : GroundFilter
    {
        /// <summary>The cloth is pinned on both sides of the widest object that it can bridge.</summary>
        public override double Reach => 80 * spacing;

        public override double FinestCell => spacing;

        public override bool NeedsBounds => true;

        public override void Find(
            PointSet candidates, Bounds cloud, Span<bool> isGround, CancellationToken cancellation)
        {
            using var placement = new Placement(candidates, new Point2(cloud.MinX, cloud.MinY), spacing, margin: 2);
            using Sheet floor = FloorOf(placement);

            // It falls from the same height in every chunk, since the speed at which it lands decides how far it sags.
            using var cloth = new Cloth(floor, (float)(placement.Base - cloud.MinZ + 0.05), physics);
            cloth.Settle(cancellation);
            if (followsSlopes)
            {
                cloth.PinToSlopes();
            }

            ReadOnlySpan<Point3> positions = placement.Positions;
            for (int index = 0; index < positions.Length; index++)
            {
                (double x, double y, double z) = positions[index];
                isGround[index] = Math.Abs(cloth.Heights.Bilinear(x, y) + z) < threshold;
            }
        }

        /// <summary>Upside down: each node's floor is the point nearest to it in plan.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static Sheet FloorOf(Placement placement)
        {
            Sheet floor = placement.NewSheet(float.NaN);
            using Sheet nearest = placement.NewSheet(float.PositiveInfinity);
            foreach (Point3 position in placement.Positions)
            {
                int node = placement.CellOf(position);
                float distance = (float)position.Plan.SquaredDistanceTo(
                    new Point2(node % floor.Width, node / floor.Width));
                if (distance < nearest.Cells[node])
                {
                    (nearest.Cells[node], floor.Cells[node]) = (distance, (float)-position.Z);
                }
            }

            Inpainting.FromNearest(floor);
            return floor;
        }
    }
}
