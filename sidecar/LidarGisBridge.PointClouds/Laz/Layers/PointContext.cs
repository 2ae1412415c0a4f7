namespace LidarGisBridge.PointClouds.Laz.Layers;

/// <summary>What the XY layer says about a point. It is all that another layer needs besides its own column.</summary>
internal readonly record struct PointContext(byte Mask, byte Returns, byte Channel, byte HeightContext)
{
    public const int ChannelCount = 4;
    public const int ReturnStepBits = 3;
    public const int ReturnCountChanged = 4;
    public const int AngleChanged = 8;
    public const int TimeChanged = 16;
    public const int SourceChanged = 32;
    public const int ChannelChanged = 64;

    public int ReturnNumber => Returns & 15;

    public int ReturnCount => Returns >> 4;

    /// <summary>1 for the first point of a new pulse, else 0.</summary>
    public int NewTime => Mask >> 4 & 1;

    public int IsFirst => ReturnNumber == 1 ? 1 : 0;

    public int IsLast => ReturnNumber >= ReturnCount ? 1 : 0;

    /// <summary>0 for a middle return, 1 for a last, 2 for a first and 3 for a single one.</summary>
    public int Position => 2 * IsFirst + IsLast;
}
