using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>
/// Keeps an exact number of each file's points or pulses: those of the lowest random ranks. A first pass sorts the
/// ranks into buckets on disk, and only the bucket that holds the last one is then sorted.
/// </summary>
internal sealed class FileSample : PointwiseStage
{
    private const string RankName = "random rank of the point";

    private readonly Ranking ranking;
    private readonly double density;
    private readonly FileSummary<CoveredArea> areas;
    private readonly GroupedPoints buckets;
    private readonly Dictionary<long, double> limitsByFile = [];

    /// <param name="points">It must stream.</param>
    public FileSample(PointStage points, Ranking ranking, double density, CoordinateSystem? crs)
        : base(points, ranking.Reads | PointFields.Id)
    {
        (this.ranking, this.density) = (ranking, density);
        Awaits(areas = new(points, PointFields.XY, _ => new(CoveredArea.Units.Of(crs))) { IgnoresArea = true });
        Awaits(
            buckets = new GroupedPoints(new Ranked(points, ranking), new Buckets(), [RankName]) { IgnoresArea = true });
    }

    public override void Prepare(IStageContext context)
    {
        Dictionary<long, double> missing = Survey.Files.ToDictionary(
            file => (long)file.Number,
            file => Math.Round(density * areas.Of(file).Area, MidpointRounding.AwayFromZero));
        foreach ((SortKey bucket, double[] ranks) in buckets.Describe(
            (_, group) => group.ReadAll(0).Distinct().ToArray()))
        {
            double wanted = missing[bucket.Major];
            if (wanted > 0)
            {
                limitsByFile[bucket.Major] = wanted < ranks.Length
                    ? ranks.Order().ElementAt((int)wanted - 1)
                    : ranks.Max();
                missing[bucket.Major] -= ranks.Length;
            }
        }
    }

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        using var ranks = new PooledArray<double>(points.Count);
        using var isKept = new PooledArray<bool>(points.Count);
        ranking.Rank(points, ranks.Span);
        foreach ((BlockAddress block, int first, int count) in Survey.RunsOf(points))
        {
            double limit = limitsByFile.GetValueOrDefault(block.File.Number, -1);
            for (int index = first; index < first + count; index++)
            {
                isKept.Span[index] = ranks.Span[index] <= limit;
            }
        }

        return points.Where(isKept.Span);
    }

    private sealed class Ranked : PointwiseStage
    {
        private readonly Ranking ranking;

        public Ranked(PointStage points, Ranking ranking)
            : base(points, ranking.Reads)
        {
            this.ranking = ranking;
            Sets(new ColumnSet(PointFields.None, RankName));
        }

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet result = points.View();
            ranking.Rank(points, result.AddAttribute(RankName));
            return result;
        }
    }

    private sealed class Buckets : Grouping
    {
        private const int BucketCount = 128;

        public override ColumnSet Columns { get; } = new(PointFields.Id, RankName);

        public override void Assign(PointSet points, Membership members)
        {
            ReadOnlySpan<double> ranks = points.Attribute(RankName);
            ReadOnlySpan<long> ids = points.Columns.Id;
            for (int index = 0; index < ranks.Length; index++)
            {
                members.Add(index, new SortKey(SurveyFile.NumberOf(ids[index]), (long)(ranks[index] * BucketCount)));
            }
        }
    }
}
