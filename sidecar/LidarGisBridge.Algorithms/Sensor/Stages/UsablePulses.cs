using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Sensor.Stages;

/// <summary>The line through the first and the last return of a pulse.</summary>
/// <param name="Angle">The scan angle of the first, in degrees.</param>
internal readonly record struct Beam(double Time, int Source, Point3 First, Point3 Last, double Angle)
{
    public Point3 Direction => Last - First;
}

/// <param name="Thinning">One pulse is kept in so many seconds; 0 keeps all.</param>
/// <param name="ChecksSources">Whether both returns must have one PointSourceID.</param>
/// <param name="IsMultiPulse">Whether UserData tells beams of the same time apart.</param>
internal sealed record PulseRules(double Thinning, bool ChecksSources, bool IsMultiPulse);

/// <summary>The pulses from which the sensor's position can be told, over all files.</summary>
internal sealed class UsablePulses
{
    private const string EndOfMany = "NumberOfReturns > 1 & (ReturnNumber == 1 | ReturnNumber == NumberOfReturns)";

    private static readonly string[] Attributes =
        ["gpstime", "X", "Y", "Z", "ReturnNumber", "PointSourceID", "UserData", "ScanAngle"];

    private readonly PulseRules rules;
    private readonly ThinningSlots slots;
    private long unpairedCount;
    private long mixedCount;

    public UsablePulses(Step step, PulseRules rules)
    {
        this.rules = rules;
        var isEnd = new PointFormula(new ExpressionText("pulses", EndOfMany), step.Points.AttributeNames);
        PointStage ends = step.Points.Where(new PointFilter(EndOfMany, isEnd, Box.Everything));
        var distinct = new FirstOfEqual(ends, PointFields.Returns | PointFields.UserData, (points, index) =>
            points.Returns[index] | (rules.IsMultiPulse ? points.UserData[index] << 8 : 0));
        slots = new ThinningSlots(new AttributeRanges(distinct, "gpstime") { IgnoresArea = false }, rules.Thinning);
        Groups = new GroupedPoints(step.Store(distinct), slots, Attributes);
    }

    public GroupedPoints Groups { get; }

    /// <summary>In the order of time. Warns of those that were dropped, once all have been listed.</summary>
    public IEnumerable<Beam> InOrder(Action<string> warn)
    {
        (unpairedCount, mixedCount) = (0, 0);
        foreach (Beam beam in Groups.Describe((_, group) => Pair(group)).SelectMany(slot => slot.Value))
        {
            yield return beam;
        }

        if (unpairedCount > 0)
        {
            warn($"{unpairedCount:N0} pulses were left out, whose two points are not a first and a last return.");
        }

        if (mixedCount > 0)
        {
            warn($"{mixedCount:N0} pulses were left out, whose two points differ in PointSourceID.");
        }
    }

    private List<Beam> Pair(IGroup group)
    {
        var elected = new Dictionary<double, double>();
        bool IsElected(double time) => rules.Thinning == 0
            || elected.TryAdd(slots.ThinningSlotOf(time), time) || elected[slots.ThinningSlotOf(time)] == time;

        IEnumerable<Echo[]> pulses = group.Rows(Attributes.Length)
            .Where(row => IsElected(row[0]))
            .Select(
                row => new Echo(row[0], new Point3(row[1], row[2], row[3]), row[4] == 1, (int)row[5], row[6], row[7]))
            .GroupBy(echo => (echo.Time, rules.IsMultiPulse ? echo.UserData : 0), (_, echoes) => echoes.ToArray());
        return [.. pulses.Where(IsUsable).Select(ToBeam).OrderBy(beam => beam.Time)];
    }

    private bool IsUsable(Echo[] pulse)
    {
        switch (pulse)
        {
            case { Length: > 2 }:
                throw new JobException(
                    $"{pulse.Length} first and last returns share the gpstime {pulse[0].Time}, so the times cannot be "
                    + "trusted; if the sensor fires several beams at once, set multi_pulse.");
            case [var one, var other] when one.IsFirst == other.IsFirst:
                Interlocked.Increment(ref unpairedCount);
                return false;
            case [var one, var other] when rules.ChecksSources && one.Source != other.Source:
                Interlocked.Increment(ref mixedCount);
                return false;
            default:
                return pulse.Length == 2;
        }
    }

    private static Beam ToBeam(Echo[] pulse)
    {
        (Echo first, Echo last) = pulse[0].IsFirst ? (pulse[0], pulse[1]) : (pulse[1], pulse[0]);
        return new Beam(first.Time, first.Source, first.Position, last.Position, first.Angle);
    }

    private readonly record struct Echo(
        double Time, Point3 Position, bool IsFirst, int Source, double UserData, double Angle);

    /// <summary>Groups of whole slots of the thinning, which start from the least time.</summary>
    private sealed class ThinningSlots(AttributeRanges times, double step) : TimeSlots(isPerFile: false)
    {
        public override Collector Used => times;

        public double ThinningSlotOf(double time) =>
            Math.Round((time - times["gpstime"].Min) / step, MidpointRounding.AwayFromZero);

        protected override long SlotOf(double time) =>
            step == 0 ? base.SlotOf(time) : (long)Math.Floor(ThinningSlotOf(time) / Math.Ceiling(Seconds / step));
    }
}
