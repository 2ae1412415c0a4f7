using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Values;

namespace LidarGisBridge.Engine.Filters;

/// <summary>The flags that count or thin. They start afresh in each file.</summary>
internal static class SequenceFlags
{
    private static readonly string[] Time = ["gpstime"];

    public static void AddTo(FlagTable table)
    {
        void Add(string names, NumberRange range, string[] reads, Func<double, SequenceTest> start) =>
            table.Add(names, new SequenceFlag(1, reads, n => start(n[0])) { Range = range });

        Add("-keep_every_nth", NumberRange.Whole(1), [], period => EveryNth((int)period, keeps: true));
        Add("-drop_every_nth", NumberRange.Whole(1), [], period => EveryNth((int)period, keeps: false));
        Add("-thin_with_grid", NumberRange.Positive, ["X", "Y"], FirstInCell);
        Add("-thin_with_voxel", NumberRange.Positive, ["X", "Y", "Z"], FirstInCell);
        Add("-thin_points_with_time", NumberRange.Positive, Time, FirstInCell);
        Add("-thin_pulses_with_time -thin_with_time", NumberRange.Positive, Time, FirstPulseInSlot);
        table.Add(
            "-keep_random_fraction", new SequenceFlag(1, [], AtRandom) { Optional = 1, Range = NumberRange.Fraction });
    }

    private static SequenceTest EveryNth(int period, bool keeps)
    {
        long seen = 0;
        return _ => ++seen % period == 0 == keeps;
    }

    private static SequenceTest FirstInCell(double size)
    {
        var seen = new HashSet<(long, long, long)>();
        long CellOf(ReadOnlySpan<double> values, int axis) =>
            axis < values.Length ? (long)Math.Floor(values[axis] / size) : 0;
        return values => seen.Add((CellOf(values, 0), CellOf(values, 1), CellOf(values, 2)));
    }

    private static SequenceTest FirstPulseInSlot(double size)
    {
        var elected = new Dictionary<double, double>();
        return time =>
        {
            double slot = Math.Floor(time[0] / size);
            return elected.TryAdd(slot, time[0]) || elected[slot] == time[0];
        };
    }

    private static SequenceTest AtRandom(FlagValues values)
    {
        var dice = new SplitMix64((long)values.All.ElementAtOrDefault(1));
        return _ => dice.Chance(values[0]);
    }
}
