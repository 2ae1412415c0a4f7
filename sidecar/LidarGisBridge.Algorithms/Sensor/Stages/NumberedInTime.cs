using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Sensor.Stages;

/// <summary>How points are numbered in the order of their GPS times.</summary>
/// <param name="LongestPause">The number grows after a longer pause; if null, where the scan direction changes.</param>
internal sealed record Numbering(string Attribute, bool IsPerFile, double? LongestPause);

/// <summary>
/// Numbers pulses, scan lines or flight lines. A first pass sorts the times on disk and finds where the number grows,
/// so that the points can then stream in their own order.
/// </summary>
internal sealed class NumberedInTime : PointwiseStage
{
    private const string Time = "gpstime";
    private const string Direction = "ScanDirectionFlag";
    private const string PlaceName = "place of the point in its file";

    private readonly Numbering rule;
    private readonly GroupedPoints slots;
    private readonly AttributeRanges ranges;
    private BreakList? breaks;

    public NumberedInTime(Step step, Numbering rule)
        : base(step.Store(step.Points), PointFields.GpsTime | PointFields.Id)
    {
        PopulatedFields.RequireTimes(Source!, rule.Attribute);
        this.rule = rule;
        Adds(ExtraAttribute.Create(rule.Attribute, AttributeType.Int32, "Numbered in the order of time"));
        Awaits(ranges = new AttributeRanges(Source!, FollowsDirection ? [Time, Direction] : [Time]));
        Awaits(slots = new GroupedPoints(
            FollowsDirection ? new Placed(Source!) : Source!,
            new TimeSlots(rule.IsPerFile),
            FollowsDirection ? [Time, PlaceName, Direction] : [Time])
        {
            IgnoresArea = true,
        });
    }

    private bool FollowsDirection => rule.LongestPause is null;

    public override void Prepare(IStageContext context)
    {
        if (FollowsDirection && ranges[Direction].Min == ranges[Direction].Max)
        {
            throw new JobException(
                $"{Direction} is unpopulated ({ranges[Direction].Min} everywhere), so scan lines cannot be told "
                + "apart; use the original delivery.");
        }

        if (ranges[Time].IsZero)
        {
            context.Runtime.Warn($"{Time} is unpopulated (0 everywhere), so {rule.Attribute} "
                + (FollowsDirection ? "follows the order of the file." : "is 1 throughout."));
        }

        breaks = new BreakList(FindBreaks(), context.Runtime.NewScratchFile());
    }

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        using var moments = new PooledArray<Moment>(points.Count);
        ReadOnlySpan<double> times = points.Columns.GpsTime;
        ReadOnlySpan<long> ids = points.Columns.Id;
        for (int index = 0; index < times.Length; index++)
        {
            long file = rule.IsPerFile ? SurveyFile.NumberOf(ids[index]) : 0;
            moments.Span[index] = new Moment(file, times[index], FollowsDirection ? SurveyFile.PlaceOf(ids[index]) : 0);
        }

        PointSet result = points.View();
        breaks!.Number(moments.Span, result.AddAttribute(rule.Attribute));
        return result;
    }

    private IEnumerable<Moment> FindBreaks()
    {
        Sample? last = null;
        foreach ((_, Slot slot) in slots.Describe(Describe))
        {
            bool startsAnew = last is not { } before || IsBreak(before, slot.First);
            foreach (Moment moment in startsAnew ? slot.Breaks.Prepend(slot.First.Moment) : slot.Breaks)
            {
                yield return moment;
            }

            last = slot.Last;
        }
    }

    private Slot Describe(SortKey key, IGroup group)
    {
        long file = rule.IsPerFile ? key.Major : 0;
        IEnumerable<Sample> unsorted = FollowsDirection
            ? group.Rows(3).Select(row => new Sample(new Moment(file, row[0], (long)row[1]), row[2] != 0))
            : group.Rows(1).Select(row => row[0]).Distinct()
                .Select(time => new Sample(new Moment(file, time, 0), false));
        Sample[] samples = [.. unsorted.OrderBy(sample => sample.Moment)];
        IEnumerable<Sample> starts = samples.Skip(1).Where((sample, before) => IsBreak(samples[before], sample));
        return new Slot(samples[0], samples[^1], [.. starts.Select(sample => sample.Moment)]);
    }

    private bool IsBreak(Sample before, Sample next) => before.Moment.File != next.Moment.File
        || before.Direction != next.Direction
        || next.Moment.Time - before.Moment.Time > rule.LongestPause;

    private readonly record struct Sample(Moment Moment, bool Direction);

    /// <param name="Breaks">Those after its first point.</param>
    private sealed record Slot(Sample First, Sample Last, Moment[] Breaks);

    /// <summary>Groups give attributes only, so the place in the file becomes one.</summary>
    private sealed class Placed : PointwiseStage
    {
        public Placed(PointStage points)
            : base(points, PointFields.Id) => Sets(new ColumnSet(PointFields.None, PlaceName));

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet result = points.View();
            Span<double> places = result.AddAttribute(PlaceName);
            ReadOnlySpan<long> ids = points.Columns.Id;
            for (int index = 0; index < places.Length; index++)
            {
                places[index] = SurveyFile.PlaceOf(ids[index]);
            }

            return result;
        }
    }
}
