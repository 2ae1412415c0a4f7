using System.Globalization;
using LidarGisBridge.Algorithms.Eaarl.Flights;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>The trajectory of a call on the flight's clock, in the one UTM zone of its output.</summary>
internal sealed class Track : IDisposable
{
    /// <summary>More than a sweep of the mirror lasts.</summary>
    private const double RasterSeconds = 1;

    public static readonly InputParameter Ins = new("ins", "Trajectory", ParameterKind.File)
    {
        Help = "The INS trajectory as CSV, with the columns lon, lat, alt, sod, roll, pitch and heading.",
        IsRequired = true,
    };

    private static readonly TextParameter Date = new("date", "Date of the flight")
    {
        Help = "The day on which the flight began, as YYYY-MM-DD. By default, the UTC day of raster 1.",
        IsAdvanced = true,
    };

    private static readonly NumberParameter TimeCorrection =
        new("time_correction", "Time correction", new NumberRange(-1e6, 1e6))
        {
            Help = "Seconds added to the trajectory's times. By default, minus the leap seconds of the date, which "
                + "turns "
                + "GPS time into UTC. eaarl-py adds them instead: the positive value gives its results.",
        };

    private static readonly NumberParameter Zone = new("zone", "UTM zone", NumberRange.Whole(1, 60))
    {
        Help = "By default, the zone that the aircraft is in at the first raster chosen.",
        IsAdvanced = true,
    };

    private readonly FlightReading reading;
    private readonly string name;
    private readonly (double Start, double End) span;

    public Track(Step step, FlightReading reading)
    {
        IRuntime run = step.Runtime;
        this.reading = reading;
        name = step.Get(Ins);
        Day = DayOf(step, reading.Flight);
        Midnight = new DateTimeOffset(Day, default, TimeSpan.Zero).ToUnixTimeSeconds();

        var file = new TrajectoryCsv(FlightReading.OpenInput(step, Ins));
        using var geographic = new Trajectory(
            file.Read(CorrectionOf(step), run.Cancellation), run.NewScratchFile());
        if (file.Warning is { } warning)
        {
            run.Warn(warning);
        }

        span = (geographic.Start, geographic.End);
        int first = reading.Numbers.Where(Covers).Cast<int?>().FirstOrDefault() ?? throw Mismatch();
        Crs = UtmAt(new Trajectory.Cursor(geographic).At(TimeOf(first)), (int?)step.Arguments.Find(Zone));
        Trajectory = new Trajectory(Project(geographic), run.NewScratchFile());
        FirstPose = new Trajectory.Cursor(Trajectory).At(TimeOf(first));
    }

    public static IReadOnlyList<Parameter> Settings => [Date, TimeCorrection, Zone];

    public DateOnly Day { get; }

    /// <summary>In seconds since 1970. The trajectory's times count from it.</summary>
    public long Midnight { get; }

    public CoordinateSystem Crs { get; }

    public Trajectory Trajectory { get; }

    public Pose FirstPose { get; }

    public double TimeOf(int raster) => reading.Flight[raster].Time - Midnight;

    /// <summary>Whether some pulses of a raster can lie within the trajectory.</summary>
    public bool Covers(int raster) => TimeOf(raster) >= span.Start - RasterSeconds && TimeOf(raster) <= span.End;

    public JobException Mismatch() => new(
        $"No pulse lies within the trajectory: the rasters run from {Spell(reading.Numbers.Min(TimeOf))} to "
        + $"{Spell(reading.Numbers.Max(TimeOf))} UTC, and {name} from {Spell(span.Start)} to {Spell(span.End)}; check "
        + "ins, date and time_correction.");

    public void Dispose() => Trajectory.Dispose();

    private static DateOnly DayOf(Step step, Flight flight)
    {
        if (step.Arguments.Find(Date) is not { } text)
        {
            return DateOnly.FromDateTime(DateTime.UnixEpoch.AddSeconds(flight[1].Time));
        }

        return DateOnly.TryParseExact(text, "yyyy-M-d", CultureInfo.InvariantCulture, default, out DateOnly day)
            && day.Year is >= 1970 and <= 2106 ? day : throw Date.Refuse(text, "a day such as 2007-06-27");
    }

    private static CoordinateSystem UtmAt(Pose pose, int? zone) =>
        SystemOf((pose.Y < 0 ? 32700 : 32600) + (zone ?? (int)((pose.X + 180) / 6) % 60 + 1));

    private static CoordinateSystem SystemOf(int code) => CoordinateSystem.FromEpsg(code)
        ?? throw new JobException("PROJ's database was not found; set PROJ_DATA to its folder.");

    private double CorrectionOf(Step step)
    {
        int leapSeconds = GpsTime.LeapSecondsBefore(Day);
        double correction = step.Arguments.Find(TimeCorrection) ?? -leapSeconds;
        step.Runtime.Note($"The time correction is {correction:+0.######;-0.######;0} s; on {Day:yyyy-MM-dd}, GPS time "
            + $"was {leapSeconds} s ahead of UTC.");
        return correction;
    }

    /// <summary>
    /// Projecting the rows, not each pulse, spares most of the calls. Between rows a second apart the two ways differ
    /// by about 0.1 mm.
    /// </summary>
    private IEnumerable<Pose> Project(Trajectory geographic)
    {
        using var toUtm = new Transformation(SystemOf(4326), Crs);
        foreach (Pose[] page in geographic.Pages)
        {
            double[] x = [.. page.Select(pose => pose.X)];
            double[] y = [.. page.Select(pose => pose.Y)];
            if (!toUtm.TryApply(x, y, new double[page.Length]))
            {
                throw new JobException($"{name} has positions far outside {Crs}; check its lon and lat, and zone.");
            }

            for (int index = 0; index < page.Length; index++)
            {
                yield return page[index] with { X = x[index], Y = y[index] };
            }
        }
    }

    private string Spell(double time) => $"{DateTime.UnixEpoch.AddSeconds(Midnight + time):yyyy-MM-dd HH:mm:ss.f}";
}
