using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyGroundPmf : Algorithm
{
    private static readonly NumbersParameter Windows = new("ws", "Window sizes", NumberRange.Positive)
    {
        Help = "The side of the square in each round, separated by commas. Give both ws and th, or neither to have "
            + "them generated.",
        Unit = Unit.Length,
    };

    private static readonly NumbersParameter Thresholds = new("th", "Thresholds", NumberRange.Positive)
    {
        Help = "For each window, how far a point may sink in that round and stay ground.",
        Unit = Unit.Height,
    };

    private static readonly NumberParameter Growth = new("b", "Window growth", NumberRange.Positive)
    {
        Help = "Generated windows are 2b + 1, 4b + 1 and so on; with exp, 2b^k + 1 from k = 0.",
        Default = 2,
        IsAdvanced = true,
    };

    private static readonly FlagParameter Exponential = new("exp", "Exponential growth")
    {
        Help = "Generated windows grow exponentially.",
        IsAdvanced = true,
    };

    private static readonly NumberParameter LargestWindow = new("max_ws", "Largest window", new NumberRange(3))
    {
        Help = "No generated window is larger.",
        Default = 20,
        Unit = Unit.Length,
    };

    private static readonly NumberParameter FirstThreshold = new("dh0", "First threshold", NumberRange.Positive)
    {
        Help = "The threshold of generated windows up to 3, and the base of the others.",
        Default = 0.5,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter LargestThreshold = new("dhmax", "Largest threshold", NumberRange.Positive)
    {
        Help = "No generated threshold is larger.",
        Default = 3,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter Slope = new("s", "Terrain slope", NumberRange.NotNegative)
    {
        Help = "A generated threshold is dh0 plus this times the growth of the window.",
        Default = 1,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_ground_pmf", "Ground by progressive morphology (PMF)", Groups.Classification)
    {
        Help = $"""
            Finds ground with the progressive morphological filter (Zhang et al. 2003), on the points themselves.
            {ClassifiedGround.Rule}

            If roofs stay ground, raise max_ws above their width. If low vegetation does, lower dh0, s and dhmax. If
            ridges are shaved off, raise s and dhmax.
            """,
        Example = "--input tiles --ws 3,6,9,12 --th 0.1,0.5,1,1.5 --output classified",
        Tags = ["ground", "PMF", "Zhang", "lasground"],
        Parameters = [Windows, Thresholds, LargestWindow, FirstThreshold, LargestThreshold, Slope, Growth, Exponential,
            ClassifiedGround.LastReturns, Output],
    };

    public override void Build(Step step)
    {
        (double Window, double Threshold)[] rounds = step.Has(Windows) || step.Has(Thresholds)
            ? Given(step)
            : Generate(step);
        step.Outputs.Write(Output, new ClassifiedGround(step, step.Points, new Filter(rounds)));
    }

    private static (double, double)[] Given(Step step) =>
        step.Has(Windows) && step.Has(Thresholds) && step.Get(Windows).Length == step.Get(Thresholds).Length
            ? [.. step.Get(Windows).Zip(step.Get(Thresholds))]
            : throw new UsageException("ws and th need the same number of values; give both, or neither.");

    private static (double, double)[] Generate(Step step)
    {
        const int MostRounds = 100;
        (double growth, double first, double largest) =
            (step.Get(Growth), step.Get(FirstThreshold), step.Get(LargestThreshold));
        if (largest <= first)
        {
            throw LargestThreshold.Refuse($"{largest}", "above dh0");
        }

        double WindowOf(int round) => 2 * (step.Get(Exponential) ? Math.Pow(growth, round) : (round + 1) * growth) + 1;
        double ThresholdOf(int round) =>
            WindowOf(round) <= 3
                ? first
                : Math.Min(largest, first + step.Get(Slope) * (WindowOf(round) - WindowOf(round - 1)));

        (double, double)[] rounds = [.. Enumerable.Range(0, MostRounds + 1)
            .TakeWhile(round => WindowOf(round) <= step.Get(LargestWindow))
            .Select(round => (WindowOf(round), ThresholdOf(round)))];
        return rounds.Length is > 0 and <= MostRounds
            ? rounds
            : throw Growth.Refuse($"{growth}", $"such that from 1 to {MostRounds} windows fit in max_ws");
    }

    private sealed class Filter((double Window, double Threshold)[] rounds) : GroundFilter
    {
        public override double Reach => 1.001 * rounds.Sum(round => round.Window);

        public override int BytesPerPoint => 120;

        /// <summary>The sweeps keep a count for each strip of one window's height.</summary>
        public override double FinestCell => 10 * rounds.Min(round => round.Window);

        public override void Find(
            PointSet candidates, Bounds cloud, Span<bool> isGround, CancellationToken cancellation)
        {
            using var order = new PooledArray<int>(candidates.Count);
            SortByX(candidates.Columns.X, order.Span);
            using var openings = new PooledArray<int>(candidates.Count);
            Rows.Gather(candidates.Columns.Bytes(PointFields.Z), order.Span, openings.Buffer, sizeof(int));

            Span<int> survivors = order.Span;
            foreach ((double window, double threshold) in rounds)
            {
                cancellation.ThrowIfCancellationRequested();
                using PointSet remaining = candidates.Permute(survivors);
                Open(remaining, window);
                survivors = survivors[..Keep(survivors, openings.Span, remaining, threshold)];
            }

            foreach (int survivor in survivors)
            {
                isGround[survivor] = true;
            }
        }

        private static void SortByX(ReadOnlySpan<int> x, Span<int> order)
        {
            using var buffer = new PooledArray<uint>(x.Length);
            Span<uint> keys = buffer.Span;
            for (int index = 0; index < x.Length; index++)
            {
                keys[index] = (uint)(x[index] ^ int.MinValue);
            }

            HilbertOrder.Sort(keys, order);
        }

        /// <summary>
        /// Replaces each Z by the highest of the lowest around it. Inverting the bits reverses the order.
        /// </summary>
        private static void Open(PointSet points, double window)
        {
            long half = (long)Math.Min((window / 2 + 1e-8) / points.Lattice.X.Scale, uint.MaxValue);
            using var squares = new SquareMinimum(points.Columns.X, points.Columns.Y, half);
            using var erosions = new PooledArray<int>(points.Count);
            squares.Apply(points.Columns.Z, erosions.Span);
            Invert(erosions.Span);
            squares.Apply(erosions.Span, points.Columns.Z);
            Invert(points.Columns.Z);
        }

        private static void Invert(Span<int> values)
        {
            foreach (ref int value in values)
            {
                value = ~value;
            }
        }

        /// <summary>
        /// Heights are compared as map coordinates, so that a drop of just the threshold goes lidR's way.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static int Keep(Span<int> survivors, Span<int> earlier, PointSet opened, double threshold)
        {
            ReadOnlySpan<int> now = opened.Columns.Z;
            (Axis axis, int count) = (opened.Lattice.Z, 0);
            for (int index = 0; index < now.Length; index++)
            {
                bool survives = axis.ToCoordinate(earlier[index]) - axis.ToCoordinate(now[index]) < threshold;
                (survivors[count], earlier[count]) = (survivors[index], now[index]);
                count += survives ? 1 : 0;
            }

            return count;
        }
    }
}
