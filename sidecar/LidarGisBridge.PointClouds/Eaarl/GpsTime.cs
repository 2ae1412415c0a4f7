namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>GPS time has no leap seconds, so it runs ahead of UTC by all those since 1980.</summary>
internal static class GpsTime
{
    /// <summary>The start of GPS time in seconds since 1970, and the 1e9 that LAS files take off.</summary>
    private const long AdjustedEpoch = 315_964_800 + 1_000_000_000;

    private static readonly int[] LeapsInJune = [1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015];
    private static readonly int[] LeapsInDecember = [1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016];

    public static int LeapSecondsBefore(DateOnly day) =>
        LeapsInJune.Count(year => new DateOnly(year, 6, 30) < day) + LeapsInDecember.Count(year => year < day.Year);

    /// <summary>The UTC second since 1970 from which adjusted standard GPS time counts on that day.</summary>
    public static long EpochOn(DateOnly day) => AdjustedEpoch - LeapSecondsBefore(day);
}
