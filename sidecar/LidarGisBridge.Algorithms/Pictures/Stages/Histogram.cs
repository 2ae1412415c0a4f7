using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>Counts the values of all dots in bins of a round width, which include their lower end.</summary>
internal sealed class Histogram : DotCollector<KeyValuePair<long, int>, SortedDictionary<long, long>>
{
    private const int MostBins = 60;
    private const double Slack = 1e-7;

    public Histogram(DotSource source)
        : base(source)
    {
        Census = new DotCensus(source);
        Awaits(Census);
    }

    public DotCensus Census { get; }

    /// <summary>Each from 0 to its count in X, and over its values in Y.</summary>
    public IEnumerable<Box> Bars =>
        Value.Select(bin => new Box(0, bin.Key * BinWidth, bin.Value, (bin.Key + 1) * BinWidth));

    private double BinWidth => Census.Value.Greatest - Census.Value.Least is > 0 and var range
        ? Chart.RoundStep(range / MostBins)
        : 1;

    protected override KeyValuePair<long, int>[] Reduce(IEnumerable<Dot> dots)
    {
        double width = BinWidth;
        return [.. dots.Where(dot => double.IsFinite(dot.Value))
            .CountBy(dot => (long)Math.Floor(dot.Value / width + Slack))];
    }

    protected override SortedDictionary<long, long> Merge(IEnumerable<KeyValuePair<long, int>> values)
    {
        var counts = new SortedDictionary<long, long>();
        foreach ((long bin, int count) in values)
        {
            counts[bin] = counts.GetValueOrDefault(bin) + count;
        }

        return counts;
    }
}
