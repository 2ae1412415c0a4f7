using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Laz;

internal enum LazItemType
{
    ExtraBytes = 0,
    Point10 = 6,
    Time11 = 7,
    Color12 = 8,
    WavePacket13 = 9,
    Point14 = 10,
    Color14 = 11,
    ColorInfrared14 = 12,
    WavePacket14 = 13,
    ExtraBytes14 = 14,
}

/// <summary>A part of the point record, and the version of the scheme that codes it.</summary>
internal readonly record struct LazItem(LazItemType Type, int Size, int Version)
{
    public bool HasKnownVersion => Type >= LazItemType.Point14 ? Version is >= 2 and <= 4 : Version is 1 or 2;

    /// <summary>The items of a layout, in the versions that every current reader knows.</summary>
    public static LazItem[] For(PointLayout layout) => [.. layout.IsExtended ? Extended(layout) : Legacy(layout)];

    private static IEnumerable<LazItem> Legacy(PointLayout layout)
    {
        yield return new LazItem(LazItemType.Point10, PointLayout.LegacyCoreSize, 2);
        if (layout.Fields.HasFlag(PointFields.GpsTime))
        {
            yield return new LazItem(LazItemType.Time11, sizeof(double), 2);
        }

        if (layout.Fields.HasFlag(PointFields.Color))
        {
            yield return new LazItem(LazItemType.Color12, PointColumns.ColorSize, 2);
        }

        if (layout.Fields.HasFlag(PointFields.WavePacket))
        {
            yield return new LazItem(LazItemType.WavePacket13, PointColumns.WavePacketSize, 1);
        }

        if (layout.ExtraByteCount > 0)
        {
            yield return new LazItem(LazItemType.ExtraBytes, layout.ExtraByteCount, 2);
        }
    }

    private static IEnumerable<LazItem> Extended(PointLayout layout)
    {
        yield return new LazItem(LazItemType.Point14, PointLayout.ExtendedCoreSize, 3);
        if (layout.Fields.HasFlag(PointFields.NearInfrared))
        {
            yield return new LazItem(LazItemType.ColorInfrared14, PointColumns.ColorSize + sizeof(ushort), 3);
        }
        else if (layout.Fields.HasFlag(PointFields.Color))
        {
            yield return new LazItem(LazItemType.Color14, PointColumns.ColorSize, 3);
        }

        if (layout.Fields.HasFlag(PointFields.WavePacket))
        {
            yield return new LazItem(LazItemType.WavePacket14, PointColumns.WavePacketSize, 3);
        }

        if (layout.ExtraByteCount > 0)
        {
            yield return new LazItem(LazItemType.ExtraBytes14, layout.ExtraByteCount, 3);
        }
    }
}
