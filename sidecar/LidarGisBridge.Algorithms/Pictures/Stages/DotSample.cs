namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>
/// All dots, or an even share of them where there are more than a picture has pixels. A dot's own place decides whether
/// it is taken, so the sample does not depend on files or threads.
/// </summary>
internal sealed class DotSample : DotCollector<Dot, List<Dot>>
{
    private readonly DotCensus census;
    private readonly int mostDots;

    public DotSample(DotSource source, int mostDots = 1_000_000)
        : base(source)
    {
        (census, this.mostDots) = (new DotCensus(source), mostDots);
        Awaits(census);
    }

    public string Caption =>
        Value.Count < census.Value.Count
            ? $"{Value.Count:N0} of {census.Value.Count:N0} points"
            : $"{Value.Count:N0} points";

    /// <summary>In order of their places. There is at least one.</summary>
    public IReadOnlyList<Dot> DotsOf(Step step)
    {
        census.RequirePoints(step);
        return Value;
    }

    protected override Dot[] Reduce(IEnumerable<Dot> dots) =>
        [.. dots.Where(dot => LotOf(dot) * census.Value.Count < mostDots)];

    protected override List<Dot> Merge(IEnumerable<Dot> values)
    {
        static (double, double, double, double) KeyOf(Dot dot) => (dot.Place.X, dot.Place.Y, dot.Place.Z, dot.Value);
        List<Dot> dots = [.. values];
        dots.Sort((first, second) => KeyOf(first).CompareTo(KeyOf(second)));
        return dots;
    }

    /// <summary>From 0 up to 1. It rounds to tenths of a millimetre, so that a file's offsets do not count.</summary>
    private static double LotOf(Dot dot)
    {
        static long Steps(double coordinate) => (long)Math.Round(coordinate * 10_000);
        return new SplitMix64(Steps(dot.Place.X), Steps(dot.Place.Y), Steps(dot.Place.Z)).Between(0, 1);
    }
}
