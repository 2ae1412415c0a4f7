namespace LidarGisBridge.PointClouds.Laz.Items;

/// <summary>A series of GPS times, each taken as the integer with the bits of its double.</summary>
internal struct TimeTrack
{
    public long Time;

    /// <summary>The usual difference between two times; 0 until one is known.</summary>
    public int Step;

    public int Outliers;

    public readonly bool IsNear(long time) => time - Time is >= int.MinValue and <= int.MaxValue;

    /// <summary>After four differences that the step did not predict, the last of them becomes the step.</summary>
    public void CountOutlier(int difference)
    {
        if (++Outliers == 4)
        {
            Step = difference;
            Outliers = 0;
        }
    }
}
