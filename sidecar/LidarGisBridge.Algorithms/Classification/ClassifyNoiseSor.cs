using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class ClassifyNoiseSor : Algorithm
{
    /// <summary>Longer than any name that a file can hold.</summary>
    private const string Score = "mean distance to the nearest points";

    private static readonly NumberParameter Count = new("k", "Neighbours", NumberRange.Whole(2, 1000))
    {
        Help = "The size of the neighbourhood, counting the point itself. Clusters of noise smaller than this are "
            + "found.",
        Default = 10,
    };

    private static readonly NumberParameter Limit = new("m", "Limit", NumberRange.Any)
    {
        Help = "The number of standard deviations above the mean; with quantile, a probability. Raise it if real "
            + "points are taken for noise.",
        Default = 3,
    };

    private static readonly FlagParameter Quantile = new("quantile", "Limit is a quantile")
    {
        Help = "Take m as the quantile of the scores above which points are noise.",
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Classified points");

    public override Declaration Declaration { get; } = new(
        "classify_noise_sor", "Noise by distance to neighbours (SOR)", Groups.Classification)
    {
        Help = """
            Finds noise by statistical outlier removal. A point's score is its mean distance to its nearest points in
            space, and it is noise when that is above one limit for the whole survey. Points found get class 18, and
            other points that had it get class 1; all other classes stay.
            """,
        Example = "--input tiles --output denoised",
        Tags = ["outliers", "SOR", "birds", "lasnoise"],
        Parameters = [Count, Limit, Quantile, Output],
    };

    public override void Build(Step step)
    {
        double m = step.Get(Limit);
        if (step.Get(Quantile) && m is < 0 or > 1)
        {
            throw Limit.Refuse($"{m}", "from 0 to 1 with quantile");
        }

        string limit = step.Get(Quantile)
            ? $"limit=quantile(`{Score}`, {m})"
            : $"limit=mean(`{Score}`) + {m} * sd(`{Score}`)";
        var formula = new GroupFormula(new ExpressionText(Limit.Name, limit), [Score], run: step.Runtime);
        var scores = new MeanDistances(step.Points, (int)step.Get(Count), Score);
        var all = new GroupedPoints(scores, Grouping.Whole, formula.Attributes) { IgnoresArea = true };
        step.Outputs.Write(Output, new Marked(step.Store(scores), all, formula));
    }

    private sealed class Marked : PointwiseStage
    {
        private readonly GroupedPoints scores;
        private readonly GroupFormula formula;
        private double limit;

        public Marked(PointStage scored, GroupedPoints scores, GroupFormula formula)
            : base(scored, new ColumnSet(PointFields.Classification, Score))
        {
            (this.scores, this.formula) = (scores, formula);
            Sets(PointFields.Classification);
            Awaits(scores);
        }

        public override void Prepare(IStageContext context) => limit = context.DeriveValue(() =>
            scores.Describe((_, all) => formula.Evaluate(all)[0]).Select(result => result.Value).SingleOrDefault());

        public override void Conclude(Counters counters) => Reclassified.Report(counters, "noise");

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet marked = points.View();
            marked.Columns.Detach(PointFields.Classification);
            Span<byte> classes = marked.Columns.Classification;
            ReadOnlySpan<double> values = points.Attribute(Score);
            for (int index = 0; index < classes.Length; index++)
            {
                classes[index] = Reclassified.Of(classes[index], values[index] > limit, PointClasses.HighNoise);
            }

            Reclassified.Count(chunk, this, marked, PointClasses.HighNoise);
            return marked;
        }
    }
}
