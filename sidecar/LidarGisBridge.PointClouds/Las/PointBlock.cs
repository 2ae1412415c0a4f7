namespace LidarGisBridge.PointClouds.Las;

/// <summary>A run of points that can be read without the others: a LAZ chunk, or a stretch of a plain file.</summary>
internal readonly record struct PointBlock(long FirstPoint, int PointCount, long Offset, int ByteCount)
{
    /// <summary>The length that LASzip uses, and that every reader expects.</summary>
    public const int UsualPointCount = 50_000;
}
