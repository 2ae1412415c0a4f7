namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>
/// All dots, or an even share of them where there are more than a picture has pixels. A dot's own place decides whether
/// it is taken, so the sample does not depend on files or threads.
/// </summary>
internal sealed class DotSample : DotCollector<Dot>
{
    private readonly DotCensus census;
    private readonly int mostDots;
    private List<Dot> dots = [];

    public DotSample(DotSource source, int mostDots = 1_000_000)
        : base(source)
    {
        (census, this.mostDots) = (new DotCensus(source), mostDots);
        Awaits(census);
    }

    public string Caption =>
        dots.Count < census.Totals.Count
            ? $"{dots.Count:N0} of {census.Totals.Count:N0} points"
            : $"{dots.Count:N0} points";

    /// <summary>In order of their places. There is at least one.</summary>
    public IReadOnlyList<Dot> DotsOf(Job job)
    {
        census.RequirePoints(job);
        return dots;
    }

    protected override Dot[] Reduce(IEnumerable<Dot> dots) =>
        [.. dots.Where(dot => LotOf(dot) * census.Totals.Count < mostDots)];

    protected override void Merge(IEnumerable<Dot> values)
    {
        static (double, double, double, double) KeyOf(Dot dot) => (dot.Place.X, dot.Place.Y, dot.Place.Z, dot.Value);
        dots = [.. values];
        dots.Sort((first, second) => KeyOf(first).CompareTo(KeyOf(second)));
    }

    /// <summary>From 0 up to 1. It rounds to tenths of a millimetre, so that a file's offsets do not count.</summary>
    private static double LotOf(Dot dot)
    {
        static long Steps(double coordinate) => (long)Math.Round(coordinate * 10_000);
        return new Dice(Steps(dot.Place.X), Steps(dot.Place.Y), Steps(dot.Place.Z)).Between(0, 1);
    }
}
