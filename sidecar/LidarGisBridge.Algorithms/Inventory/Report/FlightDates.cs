using System.Globalization;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>When a survey was flown, from the GPS times of a sample of its points.</summary>
internal static class FlightDates
{
    private const int BlockCount = 12;

    /// <summary>LAS subtracts this from the seconds since the start of GPS time.</summary>
    private const double AdjustedTimeOffset = 1e9;

    private const double SecondsInWeek = 7 * 24 * 3600;

    private static readonly DateTime GpsStart = new(1980, 1, 6);
    private static readonly DateTime FirstSurveys = new(1995, 1, 1);

    public static string Day(DateTime date) => date.ToString("d MMMM yyyy", CultureInfo.InvariantCulture);

    /// <summary>Returns null if the files hold no time, or only the time within some week.</summary>
    public static string? Of(Step step, PointStage points)
    {
        SurveyFile[] dated = [.. points.Survey.Files.Where(file => step.Area.Intersects(file.Box)
            && file.Header.Layout.Fields.HasFlag(PointFields.GpsTime)
            && (file.Header.GlobalEncoding & LasHeader.StandardGpsTimeBit) != 0)];
        using PointSet sample = step.Reader.Sample(points, dated, step.Area.Bounds, PointFields.GpsTime, BlockCount);
        double SecondsOf(DateTime date) => (date - GpsStart).TotalSeconds - AdjustedTimeOffset;
        (double earliest, double latest) = (SecondsOf(FirstSurveys), SecondsOf(DateTime.UtcNow.AddDays(1)));

        // Some writers claim standard time for seconds of the week, which would all fall in September 2011.
        bool IsDate(double time) => time > earliest && time < latest && time is < 0 or > SecondsInWeek;
        double[] times = sample.Count == 0 ? [] : Array.FindAll(sample.Columns.GpsTime.ToArray(), IsDate);
        string DayOf(double time) => Day(GpsStart.AddSeconds(time + AdjustedTimeOffset));
        return times.Length == 0 ? null
            : DayOf(times.Min()) == DayOf(times.Max()) ? DayOf(times[0])
            : $"{DayOf(times.Min())} to {DayOf(times.Max())}";
    }
}
