namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>How many dots there are, and the range of their finite values.</summary>
internal readonly record struct DotTotals(long Count, double Least, double Greatest)
{
    public static DotTotals None => new(0, double.NaN, double.NaN);

    public static DotTotals Of(Dot dot) =>
        double.IsFinite(dot.Value) ? new(1, dot.Value, dot.Value) : None with { Count = 1 };

    public DotTotals Add(DotTotals other) =>
        new(Count + other.Count, double.MinNumber(Least, other.Least), double.MaxNumber(Greatest, other.Greatest));
}

/// <summary>The first pass of a picture. Headers cannot tell what an area, a strip or a filter leaves.</summary>
internal sealed class DotCensus(DotSource source) : DotCollector<DotTotals, DotTotals>(source)
{
    public void RequirePoints(Step step)
    {
        if (Value.Count == 0)
        {
            throw Source.Strip is null ? step.NoPoints() : Strip.HoldsNoPoints();
        }
    }

    protected override DotTotals[] Reduce(IEnumerable<Dot> dots) => [Sum(dots.Select(DotTotals.Of))];

    protected override DotTotals Merge(IEnumerable<DotTotals> values) => Sum(values);

    private static DotTotals Sum(IEnumerable<DotTotals> parts) =>
        parts.Aggregate(DotTotals.None, (all, next) => all.Add(next));
}
