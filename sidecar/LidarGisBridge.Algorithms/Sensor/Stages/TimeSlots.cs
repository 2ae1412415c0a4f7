using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Sensor.Stages;

/// <summary>Groups that follow one another in time, and are short enough to be sorted in memory.</summary>
/// <param name="isPerFile">Whether the file's number comes first in the key.</param>
internal class TimeSlots(bool isPerFile) : Grouping
{
    protected const double Seconds = 0.25;

    public override ColumnSet Columns { get; } = PointFields.GpsTime | PointFields.Id;

    public override void Assign(PointSet points, Membership members)
    {
        ReadOnlySpan<double> times = points.Columns.GpsTime;
        ReadOnlySpan<long> ids = points.Columns.Id;
        for (int index = 0; index < times.Length; index++)
        {
            // Missing times sort before all others.
            long slot = double.IsNaN(times[index]) ? long.MinValue : SlotOf(times[index]);
            members.Add(index, isPerFile ? new SortKey(SurveyFile.NumberOf(ids[index]), slot) : new SortKey(slot));
        }
    }

    protected virtual long SlotOf(double time) => (long)Math.Floor(time / Seconds);
}
