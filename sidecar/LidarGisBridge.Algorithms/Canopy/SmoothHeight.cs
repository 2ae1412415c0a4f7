using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Canopy;

internal sealed class SmoothHeight : Algorithm
{
    public const string RawAttribute = "Zraw";

    private static readonly NumberParameter Size = new("size", "Window size", NumberRange.Positive)
    {
        Help = "The diameter of the circle, or the side of the square.",
        Unit = Unit.Length,
        IsRequired = true,
    };

    private static readonly ChoiceParameter Method = new("method", "Weights", "average", "gaussian")
    {
        Help = "average weighs all points in the window alike; gaussian weighs the nearer ones more.",
    };

    private static readonly ChoiceParameter Shape = new("shape", "Window shape", "circle", "square")
    {
        Help = "A square is parallel to the axes.",
    };

    private static readonly NumberParameter Sigma = new("sigma", "Standard deviation", NumberRange.Positive)
    {
        Help = "By default a sixth of size.",
        Unit = Unit.Length,
        Methods = ["gaussian"],
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Smoothed points");

    public override Declaration Declaration { get; } = new("smooth_height", "Smooth heights", Groups.Canopy)
    {
        Help = """
            Replaces each Z by the mean Z of the points in a window around it. The former Z goes to the attribute Zraw,
            unless the points already have one.
            """,
        Example = "--input heights --size 3 --method gaussian --output smoothed",
        Tags = ["Zraw", "mean", "gaussian"],
        Parameters = [Size, Method, Shape, Sigma, Output],
    };

    public override void Build(Step step)
    {
        double sigma = step.Get(Method) == "average"
            ? double.PositiveInfinity
            : step.Arguments.Find(Sigma) ?? step.Get(Size) / 6;
        step.Outputs.Write(Output, new Smoothed(step.Points, step.Get(Size) / 2, step.Get(Shape) == "square", sigma));
    }

    private sealed class Smoothed : BufferedStage
    {
        /// <summary>
        /// Weights are whole numbers up to this, so that their sum does not depend on the order of the points.
        /// </summary>
        private const double FullWeight = 1 << 24;

        private readonly double radius;
        private readonly double squaredLimit;
        private readonly double decay;

        public Smoothed(PointStage points, double radius, bool isSquare, double sigma)
            : base(points, radius + points.Lattice.X.Scale, PointFields.XYZ)
        {
            double step = points.Lattice.X.Scale;
            this.radius = (radius + 1e-8) / step;
            squaredLimit = isSquare ? double.PositiveInfinity : (radius * radius + 1e-8) / (step * step);
            decay = -0.5 * Math.Pow(step / sigma, 2);
            Sets(PointFields.Z);
            if (!points.AttributeNames.Contains(RawAttribute))
            {
                Adds(ExtraAttribute.Real(RawAttribute, "Z before smoothing"));
            }
        }

        public override Needs Needs => base.Needs with { BytesPerPoint = 70 };

        protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
        {
            if (Writes.Attributes.Contains(RawAttribute))
            {
                result.Read("Z", 0, result.AddAttribute(RawAttribute));
            }

            using PooledArray<Point2> positions = around.InPlan();
            using var search = new NeighbourSearch(positions.Span);
            var near = new List<int>();
            Span<int> z = result.Columns.Z;
            for (int index = 0; index < z.Length; index++)
            {
                chunk.Cancellation.ThrowIfCancellationRequested();
                search.FindIn(Box.Around(positions.Span[places[index]]).Expand(radius), near);
                z[index] += (int)Axis.Round(MeanRise(places[index], near, positions.Span, around.Columns.Z));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private double MeanRise(int center, List<int> near, ReadOnlySpan<Point2> positions, ReadOnlySpan<int> z)
        {
            (double sum, double weights) = (0, 0);
            foreach (int other in CollectionsMarshal.AsSpan(near))
            {
                double distance = positions[other].SquaredDistanceTo(positions[center]);
                double weight = distance > squaredLimit
                    ? 0
                    : decay == 0 ? 1 : Math.Round(FullWeight * Math.Exp(decay * distance));
                sum += weight * ((double)z[other] - z[center]);
                weights += weight;
            }

            return sum / weights;
        }
    }
}
