namespace LidarGisBridge.PointClouds.Columns;

/// <summary>The ASPRS classes that have a meaning for the product.</summary>
internal static class PointClasses
{
    public const byte Unclassified = 1;
    public const byte Ground = 2;
    public const byte LowVegetation = 3;
    public const byte MediumVegetation = 4;
    public const byte HighVegetation = 5;
    public const byte Building = 6;
    public const byte LowNoise = 7;
    public const byte Water = 9;
    public const byte WireGuard = 13;
    public const byte Wire = 14;
    public const byte Tower = 15;
    public const byte WireConnector = 16;
    public const byte BridgeDeck = 17;
    public const byte HighNoise = 18;

    /// <summary>The standard calls it an overhead structure, such as a conveyor or a traffic light.</summary>
    public const byte OtherStructure = 19;
}
