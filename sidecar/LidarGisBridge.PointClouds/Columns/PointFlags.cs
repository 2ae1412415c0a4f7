namespace LidarGisBridge.PointClouds.Columns;

/// <summary>The bits of <see cref="PointColumns.Flags"/>, placed as in point formats 6 to 10.</summary>
internal static class PointFlags
{
    public const int Synthetic = 1;
    public const int KeyPoint = 2;
    public const int Withheld = 4;
    public const int Overlap = 8;
    public const int Channel = 48;
    public const int ChannelShift = 4;
    public const int ScanDirection = 64;
    public const int Edge = 128;
}
