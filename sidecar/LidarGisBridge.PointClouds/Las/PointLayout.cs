using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>What a point record holds: one of the formats 0 to 10, then extra bytes.</summary>
internal readonly record struct PointLayout(int Format, int ExtraByteCount = 0)
{
    public const int LastFormat = 10;
    public const int LegacyCoreSize = 20;
    public const int ExtendedCoreSize = 30;

    /// <summary>Degrees per stored scan-angle step in formats 6 to 10.</summary>
    public const double ExtendedAngleStep = 0.006;

    /// <summary>Formats 6 to 10, which have 15 returns, 256 classes and scanner channels.</summary>
    public bool IsExtended => Format >= 6;

    public PointFields Fields =>
        PointFields.Core | OptionalFields(Format) | (ExtraByteCount > 0 ? PointFields.ExtraBytes : PointFields.None);

    public int RecordLength => OffsetOf(PointFields.ExtraBytes) + ExtraByteCount;

    /// <summary>The lowest minor version of LAS 1 that has this format.</summary>
    public int FirstVersion => Format switch
    {
        <= 1 => 0,
        <= 3 => 2,
        <= 5 => 3,
        _ => 4,
    };

    /// <summary>The smallest format with all of <paramref name="fields"/>.</summary>
    public static int SmallestFormat(PointFields fields, bool extended)
    {
        PointFields wanted = fields & OptionalFields(LastFormat);
        return Enumerable.Range(0, LastFormat + 1)
            .First(format => (format >= 6 || !extended) && (OptionalFields(format) & wanted) == wanted);
    }

    /// <summary>Where a field starts. For fields that share bytes, where the first of those bytes lies.</summary>
    public int OffsetOf(PointFields field) => field switch
    {
        PointFields.X => 0,
        PointFields.Y => 4,
        PointFields.Z => 8,
        PointFields.Intensity => 12,
        PointFields.Returns => 14,
        PointFields.Flags => 15,
        PointFields.Classification => IsExtended ? 16 : 15,
        PointFields.UserData => 17,
        PointFields.ScanAngle => IsExtended ? 18 : 16,
        PointFields.SourceId => IsExtended ? 20 : 18,
        PointFields.GpsTime => IsExtended ? 22 : 20,
        PointFields.Color => EndOf(PointFields.GpsTime),
        PointFields.NearInfrared => EndOf(PointFields.Color),
        PointFields.WavePacket => EndOf(PointFields.NearInfrared),
        PointFields.ExtraBytes => EndOf(PointFields.WavePacket),
        _ => throw new ArgumentOutOfRangeException(nameof(field)),
    };

    private static PointFields OptionalFields(int format) => format switch
    {
        0 => PointFields.None,
        1 or 6 => PointFields.GpsTime,
        2 => PointFields.Color,
        3 or 7 => PointFields.GpsTime | PointFields.Color,
        4 or 9 => PointFields.GpsTime | PointFields.WavePacket,
        5 => PointFields.GpsTime | PointFields.Color | PointFields.WavePacket,
        8 => PointFields.GpsTime | PointFields.Color | PointFields.NearInfrared,
        _ => PointFields.GpsTime | PointFields.Color | PointFields.NearInfrared | PointFields.WavePacket,
    };

    private int EndOf(PointFields field) =>
        OffsetOf(field) + (Fields.HasFlag(field) ? PointColumns.WidthOf(field, ExtraByteCount) : 0);
}
