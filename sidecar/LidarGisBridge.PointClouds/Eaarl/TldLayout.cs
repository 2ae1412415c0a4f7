namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Where the fields of a TLD file lie. It is a run of records, with no header of its own.</summary>
internal static class TldLayout
{
    public const int Low24Bits = 0xFFFFFF;

    // Every record starts with 24 bits of length and its type.
    public const int TypeAt = 3;
    public const int RecordHeaderSize = 4;
    public const int LongestRecord = Low24Bits;
    public const int RasterType = 5;

    public const int SecondsAt = 4;
    public const int TicksAt = 8;
    public const int SequenceAt = 12;
    public const int PulseCountAt = 16;
    public const int RasterHeaderSize = 18;
    public const int PulseCountBits = 0x7FFF;
    public const int DigitizerShift = 15;

    // Every pulse starts with 24 bits of ticks.
    public const int ChannelCountAt = 3;
    public const int TransmitBiasAt = 4;
    public const int ReturnBiasesAt = 5;
    public const int ScanCountsAt = 9;
    public const int RangeAt = 11;
    public const int BlockLengthAt = 13;
    public const int PulseHeaderSize = 15;
    public const int RangeBits = 0x3FFF;
    public const int TransmitThresholdBit = 0x4000;
    public const int ReturnThresholdBit = 0x8000;
}
