using System.Runtime.CompilerServices;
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
            int[] thinned = LowestInCells(map, [.. Enumerable.Range(0, candidates.Count)], origin, limits.Spacing);
            int[] seeds = [.. LowestInCells(map, thinned, origin, seedSize)
                .Union(LowestInCells(map, thinned, shifted, seedSize))];

            double step = candidates.Lattice.X.Scale;
            using var tin = new Densification(steps, limits.InSteps(step));
            tin.Start(
                seeds, FrameAround(candidates.BoundsInSteps.Expand(Math.Round(FrameDistance / step)), seedSize / step));
            HashSet<int> isSeed = [.. seeds];
            int[] waiting = Array.FindAll(thinned, point => !isSeed.Contains(point));
            PointOrder.SortBy(candidates.Columns.Z, waiting);
            tin.Grow(waiting, cancellation);

            // Sorted by place, equally distant neighbours come in an order that the input's does not change.
            int[] vertices = [.. tin.Points];
            PointOrder.SortBy(candidates.Columns.Y, vertices);
            PointOrder.SortBy(candidates.Columns.X, vertices);
            Point3[] found = Array.ConvertAll(vertices, point => map[point]);
            bool[] isSpike = new Spikes(found, Math.Sqrt(3) * limits.Spacing, cancellation).Find();
            for (int index = 0; index < vertices.Length; index++)
            {
                isGround[vertices[index]] = !isSpike[index];
            }
        }

        /// <summary>
        /// Returns the first of the lowest in each cell, in input order. Points west or south of the origin have none.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static int[] LowestInCells(PooledArray<Point3> positions, int[] points, Point2 origin, double size)
        {
            using PooledArray<int> columns = new(positions.Length), rows = new(positions.Length);
            foreach (int point in points)
            {
                columns[point] = (int)Math.Floor((positions[point].X - origin.X + Grid.Tolerance) / size);
                rows[point] = (int)Math.Floor((positions[point].Y - origin.Y + Grid.Tolerance) / size);
            }

            int[] sorted = [.. points];
            PointOrder.SortBy(columns.Span, sorted);
            PointOrder.SortBy(rows.Span, sorted);
            bool[] isLowest = new bool[positions.Length];
            for (int start = 0, end; start < sorted.Length; start = end)
            {
                int lowest = sorted[start];
                (int column, int row) = (columns[lowest], rows[lowest]);
                end = start + 1;
                while (end < sorted.Length && columns[sorted[end]] == column && rows[sorted[end]] == row)
                {
                    lowest = positions[sorted[end]].Z < positions[lowest].Z ? sorted[end] : lowest;
                    end++;
                }

                isLowest[lowest] = column >= 0 && row >= 0;
            }

            return Array.FindAll(points, point => isLowest[point]);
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
