using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SegmentSnags : Algorithm
{
    private static readonly NumbersParameter Radii = new(
        "neigh_radii", "Neighbourhood radii", new NumberRange(0, 10), 3)
    {
        Help = "Of the sphere, the small cylinder and the large cylinder.",
        Default = [1.5, 1, 2],
        Unit = Unit.Length,
    };

    private static readonly NumberParameter Low = new("low_int_thrsh", "Low intensity", new NumberRange(0, 255))
    {
        Help = "Points with an intensity up to this are bare wood.",
        Default = 50,
    };

    private static readonly NumberParameter High = new("uppr_int_thrsh", "High intensity", new NumberRange(0, 255))
    {
        Help = "So are points with an intensity from this.",
        Default = 170,
    };

    private static readonly NumberParameter Density = new("pt_den_req", "Required points", NumberRange.Whole(1, 99))
    {
        Help = "The number of points that each neighbourhood needs.",
        Default = 3,
    };

    private static readonly NumbersParameter Thresholds = new(
        "bbpr_thrsh_mat", "Shares of bare wood", NumberRange.Fraction, 12)
    {
        Help = "The least share in the sphere, the small and the large cylinder, for each class in turn. lidR's "
            + "example is 0.8,0.8,0.7,0.85,0.85,0.6,0.8,0.8,0.6,0.9,0.9,0.55.",
        IsRequired = true,
    };

    private static readonly TextParameter Attribute = new("attribute", "Attribute")
    {
        Help = "The attribute that gets the class.",
        Default = "snagCls",
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with snag classes");

    public override Declaration Declaration { get; } = new(
        "segment_snags", "Dead standing trees (Wing 2015)", Groups.Trees)
    {
        Help = """
            Classes points by the share of bare wood around them (Wing et al. 2015). 0 is a live tree, 1 a snag, 2 a
            small snag, 3 a snag at the edge of a live crown, and 4 one under a closed canopy.

            It expects normalised first returns with intensities from 0 to 255, and neither filters nor rescales them.
            """,
        Example = "--input heights --bbpr-thrsh-mat 0.8,0.8,0.7,0.85,0.85,0.6,0.8,0.8,0.6,0.9,0.9,0.55 --output snags",
        Tags = ["snags", "deadwood", "intensity", "wing2015"],
        Parameters = [Thresholds, Radii, Low, High, Density, Attribute, Output],
    };

    public override void Build(Step step)
    {
        if (step.Get(High) <= step.Get(Low))
        {
            throw High.Refuse($"{step.Get(High)}", $"above {Low.Name}");
        }

        DataWarnings.OfElevations(step, step.Points);
        var rules = new Rules(
            step.Get(Radii), step.Get(Low), step.Get(High), (int)step.Get(Density), step.Get(Thresholds));
        step.Outputs.Write(
            Output, new Snags(step.Points, rules, AttributeNames.CheckNew(Attribute, step.Get(Attribute))));
    }

    private sealed record Rules(double[] Radii, double Low, double High, int Density, double[] Thresholds)
    {
        /// <param name="shares">The mean share of bare wood in each neighbourhood.</param>
        public int ClassOf(PerShape counts, ReadOnlySpan<double> shares)
        {
            long least = Math.Min(counts.Sphere, Math.Min(counts.Small, counts.Large));
            long most = Math.Max(counts.Sphere, Math.Max(counts.Small, counts.Large));
            bool isDense = least >= Density;
            ReadOnlySpan<bool> fits =
            [
                isDense,
                least >= 2 && most <= Density,
                isDense && counts.Large >= 7 * Density,
                isDense && counts.Large >= 15 * Density,
            ];
            for (int kind = 0; kind < fits.Length; kind++)
            {
                ReadOnlySpan<double> needed = Thresholds.AsSpan(3 * kind, 3);
                if (fits[kind] && needed[0] <= shares[0] && needed[1] <= shares[1] && needed[2] <= shares[2])
                {
                    return kind + 1;
                }
            }

            return 0;
        }
    }

    private sealed class Snags : BufferedStage
    {
        private const long Whole = 1L << 40;

        private readonly Rules rules;
        private readonly string name;
        private readonly double[] limits;

        public Snags(PointStage points, Rules rules, string name)
            : base(points, 2 * (rules.Radii.Max() + points.Lattice.X.Scale), PointFields.XYZ | PointFields.Intensity)
        {
            (this.rules, this.name) = (rules, name);
            limits = [.. rules.Radii.Select(radius => (radius * radius + 1e-8) / Math.Pow(points.Lattice.X.Scale, 2))];
            Adds(ExtraAttribute.Create(name, AttributeType.Int32, "Snag class"));
        }

        public override Needs Needs => base.Needs with { BytesPerPoint = 200 };

        protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
        {
            using var neighbourhoods = new SnagNeighbourhoods(around, limits);
            using PooledArray<PerShape> isBare = new(around.Count), shares = new(around.Count);
            using PooledArray<PerShape> counts = new(around.Count), means = new(around.Count);
            MarkBare(around.Columns.Intensity, isBare.Span);
            neighbourhoods.Average(isBare.Span, counts.Span, shares.Span, chunk.Cancellation);
            neighbourhoods.Average(shares.Span, counts.Span, means.Span, chunk.Cancellation);
            Span<double> classes = result.AddAttribute(name);
            for (int index = 0; index < classes.Length; index++)
            {
                // Shares were rounded down twice.
                (long sphere, long small, long large) = means[places[index]];
                classes[index] = rules.ClassOf(
                    counts[places[index]], [(sphere + 4.0) / Whole, (small + 4.0) / Whole, (large + 4.0) / Whole]);
            }
        }

        private void MarkBare(ReadOnlySpan<ushort> intensities, Span<PerShape> isBare)
        {
            for (int point = 0; point < intensities.Length; point++)
            {
                isBare[point] = intensities[point] <= rules.Low || intensities[point] >= rules.High
                    ? new(Whole, Whole, Whole)
                    : default;
            }
        }
    }
}
