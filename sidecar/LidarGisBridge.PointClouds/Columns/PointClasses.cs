namespace LidarGisBridge.PointClouds.Columns;

/// <summary>The ASPRS classes that have a meaning for the product.</summary>
internal static class PointClasses
{
    public const byte Unclassified = 1;
    public const byte Ground = 2;
    public const byte LowNoise = 7;
    public const byte Water = 9;
    public const byte HighNoise = 18;
}
