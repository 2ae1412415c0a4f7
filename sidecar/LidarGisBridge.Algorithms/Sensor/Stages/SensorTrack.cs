using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Sensor.Stages;

/// <summary>Where the sensor was at any time, from its positions at some.</summary>
internal sealed class SensorTrack
{
    /// <summary>Positions further apart in time belong to different flight lines.</summary>
    private const double LongestGap = 30;

    private readonly double[] times;
    private readonly Point3[] places;

    /// <param name="positions">At least one. Of equal times the first counts.</param>
    public SensorTrack(IEnumerable<(double Time, Point3 Place)> positions)
    {
        (double Time, Point3 Place)[] sorted = [.. positions.DistinctBy(each => each.Time).OrderBy(each => each.Time)];
        times = [.. sorted.Select(each => each.Time)];
        places = [.. sorted.Select(each => each.Place)];
    }

    public ValueRange Times => new(times[0], times[^1]);

    /// <summary>On the line through the nearest position and the nearer of its two neighbours.</summary>
    public Point3 At(double time)
    {
        int found = Array.BinarySearch(times, time);
        int nearest = found >= 0 ? found : Nearer(~found - 1, ~found, time);
        int other = times.Length > 1 ? Nearer(nearest - 1, nearest + 1, time) : nearest;
        double gap = times[other] - times[nearest];
        return gap == 0 || Math.Abs(gap) > LongestGap
            ? places[nearest]
            : places[nearest] + (time - times[nearest]) / gap * (places[other] - places[nearest]);
    }

    /// <summary>One of the two may lie beyond the ends. A tie goes to the later.</summary>
    private int Nearer(int earlier, int later, double time) =>
        later >= times.Length || (earlier >= 0 && Math.Abs(time - times[earlier]) < Math.Abs(times[later] - time))
            ? earlier
            : later;
}
