namespace LidarGisBridge.PointClouds.Las;

/// <summary>Where the fields of the public header block lie (ASPRS LAS 1.4 R15).</summary>
internal static class HeaderOffsets
{
    public const int FileSourceId = 4;
    public const int GlobalEncoding = 6;
    public const int ProjectId = 8;
    public const int MajorVersion = 24;
    public const int MinorVersion = 25;
    public const int System = 26;
    public const int Software = 58;
    public const int CreationDay = 90;
    public const int CreationYear = 92;
    public const int HeaderSize = 94;
    public const int PointData = 96;
    public const int RecordCount = 100;
    public const int Format = 104;
    public const int RecordLength = 105;
    public const int LegacyPointCount = 107;
    public const int LegacyCountsByReturn = 111;
    public const int Scales = 131;
    public const int Offsets = 155;
    public const int Bounds = 179;
    public const int Waveforms = 227;
    public const int ExtendedRecords = 235;
    public const int ExtendedRecordCount = 243;
    public const int PointCount = 247;
    public const int CountsByReturn = 255;

    /// <summary>Only LAS 1.5 has this field.</summary>
    public const int TimeOffset = 391;
}
