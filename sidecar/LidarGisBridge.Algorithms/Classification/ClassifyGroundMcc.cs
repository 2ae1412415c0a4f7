using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyGroundMcc : Algorithm
{
    private static readonly NumberParameter Scale = new("s", "Scale", NumberRange.Positive)
    {
        Help = "The cell size of the middle one of three scales; about the distance between pulses.",
        Default = 1.5,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Tolerance = new("t", "Curvature tolerance", NumberRange.Positive)
    {
        Help = "A point further than this above the surface is not ground. Each later scale adds 0.1.",
        Default = 0.3,
        Unit = Unit.Height,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_ground_mcc", "Ground by multiscale curvature (MCC)", Groups.Classification)
    {
        Help = $"""
            Finds ground by taking away, again and again, the points that stand above a smooth surface (Evans and Hudak
            2007). It was made for forests, and is the slowest of the filters. {ClassifiedGround.Rule}

            If low vegetation stays ground, lower t. If ridges and boulders are shaved off, raise t or lower s. If
            thickets stay ground, raise s. It does not remove large roofs. Results depend a little on the chunks.
            """,
        Example = "--input tiles --output classified",
        Tags = ["ground", "MCC", "spline", "lasground"],
        Parameters = [Scale, Tolerance, ClassifiedGround.LastReturns, Output],
    };

    public override void Build(Step step) =>
        step.Outputs.Write(
            Output, new ClassifiedGround(step, step.Points, new Filter(step.Get(Scale), step.Get(Tolerance))));

    private sealed class Filter(double scale, double tolerance) : GroundFilter
    {
        private const int MostPasses = 100;

        public override double Reach => 20 * scale;

        public override int BytesPerPoint => 110;

        /// <summary>Each cell keeps the numbers of the points that its spline rests on.</summary>
        public override double FinestCell => scale / 4;

        public override bool NeedsBounds => true;

        public override void Find(
            PointSet candidates, Bounds cloud, Span<bool> isGround, CancellationToken cancellation)
        {
            (int[] lowest, int[] twins) = FindLowestTwins(candidates);
            using PointSet distinct = candidates.Permute(lowest, PointFields.XYZ);
            bool[] remains = new bool[lowest.Length];
            RemoveRaised(distinct, cloud, cancellation).ForEach(point => remains[point] = true);
            ReadOnlySpan<int> z = candidates.Columns.Z;
            for (int point = 0; point < twins.Length; point++)
            {
                isGround[point] = remains[twins[point]] && z[point] == z[lowest[twins[point]]];
            }
        }

        /// <summary>Returns the points that no pass takes away.</summary>
        private List<int> RemoveRaised(PointSet points, Bounds cloud, CancellationToken cancellation)
        {
            List<int> remaining = [.. Enumerable.Range(0, points.Count)];
            for (int level = 0; level < 3; level++)
            {
                double cellSize = 0.5 * (level + 1) * scale;
                using var surface = new SplineSurface(points, FirstCenter(cloud, cellSize), cellSize);
                for (int pass = 0; pass < MostPasses; pass++)
                {
                    int before = remaining.Count;
                    surface.Fit(remaining, cancellation);
                    if (remaining.RemoveAll(point => surface.RiseOf(point) > tolerance + 0.1 * level) < before
                        * Math.Pow(0.1, level + 2))
                    {
                        break;
                    }
                }
            }

            return remaining;
        }

        /// <summary>The cells reach equally far beyond the cloud on opposite sides.</summary>
        private static Point2 FirstCenter(Bounds cloud, double cellSize)
        {
            double Along(double min, double max) =>
                (min + max - cellSize * (Math.Ceiling((max - min) / cellSize) - 1)) / 2;

            return new Point2(Along(cloud.MinX, cloud.MaxX), Along(cloud.MinY, cloud.MaxY));
        }

        /// <summary>
        /// Returns the lowest point at each place, by rising Y and then X, and for each point which is its own.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static (int[] Lowest, int[] Twins) FindLowestTwins(PointSet points)
        {
            PointColumns columns = points.Columns;
            int[] sorted = [.. Enumerable.Range(0, points.Count)];
            PointOrder.SortBy(columns.Z, sorted);
            PointOrder.SortBy(columns.X, sorted);
            PointOrder.SortBy(columns.Y, sorted);
            int[] twins = new int[points.Count];
            List<int> lowest = [];
            foreach (int point in sorted)
            {
                if (lowest is not [.., var last] || columns.X[point] != columns.X[last]
                    || columns.Y[point] != columns.Y[last])
                {
                    lowest.Add(point);
                }

                twins[point] = lowest.Count - 1;
            }

            return ([.. lowest], twins);
        }
    }
}
