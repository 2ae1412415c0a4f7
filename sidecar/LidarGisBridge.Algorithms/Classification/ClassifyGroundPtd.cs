using System.Runtime.InteropServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyGroundPtd : Algorithm
{
    private static readonly NumberParameter Resolution = new("res", "Starting cell size", NumberRange.Positive)
    {
        Help = "The lowest point of each such cell is taken as ground, so it must be larger than any building.",
        Default = 10,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Angle = new("angle", "Largest angle", new NumberRange(0, 90))
    {
        Help = "In degrees: about 20 for flat land, and 40 for mountains.",
        Default = 30,
    };

    private static readonly NumberParameter Distance = new("distance", "Largest distance", NumberRange.Positive)
    {
        Help = "No point further than this from a triangle's plane joins it.",
        Default = 2,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Spacing = new("spacing", "Finest detail", NumberRange.Positive)
    {
        Help = "Only the lowest point in each cell of this size can be ground.",
        Default = 0.25,
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_ground_ptd", "Ground by TIN densification (PTD)", Groups.Classification)
    {
        Help = $"""
            Finds ground by growing a triangulation from the lowest points (Axelsson 2000). Spikes are taken out of it
            afterwards, so it tolerates low noise. {ClassifiedGround.Rule}

            If roofs stay ground, raise res to about 50. If low vegetation does, lower angle and distance. If ridges are
            shaved off, raise angle or lower res. Results depend a little on the chunks.
            """,
        Example = "--input tiles --res 50 --output classified",
        Tags = ["ground", "PTD", "Axelsson", "TIN", "lasground"],
        Parameters = [Resolution, Angle, Distance, Spacing, ClassifiedGround.LastReturns, Output],
    };

    public override void Build(Step step)
    {
        var limits = new DensificationLimits(step.Get(Angle), step.Get(Distance), step.Get(Spacing));
        step.Outputs.Write(Output, new ClassifiedGround(step, step.Points, new Filter(step.Get(Resolution), limits)));
    }

    private sealed class Filter(double seedSize, DensificationLimits limits) : GroundFilter
    {
        private const double FrameDistance = 29;

        public override double Reach => 2 * seedSize + FrameDistance;

        public override int BytesPerPoint => 200;

        public override double FinestCell => seedSize / 4;

        public override bool NeedsBounds => true;

        public override void Find(
            PointSet candidates, Bounds cloud, Span<bool> isGround, CancellationToken cancellation)
        {
            using PooledArray<Point3> map = candidates.From(default);
            using PooledArray<Point3> steps = candidates.InSpace();
            var origin = new Point2(Math.Floor(cloud.MinX), Math.Floor(cloud.MinY));
            var shifted = new Point2(Math.Floor(cloud.MinX + seedSize / 2), Math.Floor(cloud.MinY + seedSize / 2));
            int[] thinned = LowestInCells(map, Enumerable.Range(0, candidates.Count), origin, limits.Spacing);
            int[] seeds = [.. LowestInCells(map, thinned, origin, seedSize)
                .Union(LowestInCells(map, thinned, shifted, seedSize))];

            double step = candidates.Lattice.X.Scale;
            using var tin = new Densification(steps, limits.InSteps(step));
            tin.Start(
                seeds, FrameAround(candidates.BoundsInSteps.Expand(Math.Round(FrameDistance / step)), seedSize / step));
            tin.Grow([.. thinned.Except(seeds).OrderBy(point => steps.Span[point].Z)], cancellation);

            // In input order, one search for neighbours lies near the last.
            int[] vertices = [.. tin.Points.Order()];
            bool[] isSpike = new Spikes([.. vertices.Select(point => map.Span[point])], Math.Sqrt(3) * limits.Spacing)
                .Find(cancellation);
            for (int index = 0; index < vertices.Length; index++)
            {
                isGround[vertices[index]] = !isSpike[index];
            }
        }

        /// <summary>
        /// The first of the lowest in each cell, in input order. Points west or south of the origin have no cell.
        /// </summary>
        private static int[] LowestInCells(
            PooledArray<Point3> positions, IEnumerable<int> points, Point2 origin, double size)
        {
            var lowest = new Dictionary<Cell, int>();
            foreach (int point in points)
            {
                (double x, double y, double z) = positions.Span[point];
                var cell = new Cell(
                    (long)Math.Floor((x - origin.X + Grid.Tolerance) / size),
                    (long)Math.Floor((y - origin.Y + Grid.Tolerance) / size));
                if (cell is { Column: >= 0, Row: >= 0 })
                {
                    ref int known = ref CollectionsMarshal.GetValueRefOrAddDefault(lowest, cell, out bool exists);
                    known = exists && positions.Span[known].Z <= z ? known : point;
                }
            }

            return [.. lowest.Values.Order()];
        }

        private static IEnumerable<Point2> FrameAround(Box box, double spacing) =>
            box.Corners.Zip([.. box.Corners.Skip(1), box.Corners[0]]).SelectMany(side =>
            {
                int count = (int)Math.Ceiling(Math.Sqrt(side.First.SquaredDistanceTo(side.Second)) / spacing);
                return Enumerable.Range(0, count)
                    .Select(index => Segments.At(side.First, side.Second, (double)index / count))
                    .Select(place => new Point2(Math.Round(place.X), Math.Round(place.Y)));
            });
    }
}
