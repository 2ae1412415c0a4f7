using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>Turns LAS point records into columns and back.</summary>
internal static class PointRecords
{
    /// <summary>In formats 0 to 5 these share bytes 14 and 15, or are narrower than their column.</summary>
    private const PointFields PackedInLegacy =
        PointFields.Returns | PointFields.Classification | PointFields.Flags | PointFields.ScanAngle;

    private const int ReturnByte = 14;
    private const int ClassByte = 15;
    private const int AngleByte = 16;
    private const int DirectionAndEdge = PointFlags.ScanDirection | PointFlags.Edge;

    /// <summary>Fills the columns that <paramref name="points"/> has, from position <paramref name="at"/>.</summary>
    public static void Unpack(ReadOnlySpan<byte> records, PointLayout layout, PointColumns points, int at)
    {
        int length = layout.RecordLength;
        foreach (PointFields field in PointColumns.Each(points.Fields & layout.Fields))
        {
            int width = points.WidthOf(field);
            Span<byte> column = points.Bytes(field)[(at * width)..];
            if (layout.IsExtended || (field & PackedInLegacy) == 0)
            {
                Rows.Copy(records[layout.OffsetOf(field)..], length, column, width, width, records.Length / length);
            }
            else
            {
                UnpackLegacy(records, length, field, column);
            }
        }
    }

    /// <summary>Fills <paramref name="records"/> with the points from position <paramref name="first"/>.</summary>
    public static void Pack(PointColumns points, int first, PointLayout layout, Span<byte> records)
    {
        int length = layout.RecordLength;
        PointFields whole = layout.IsExtended ? layout.Fields : layout.Fields & ~PackedInLegacy;
        foreach (PointFields field in PointColumns.Each(whole))
        {
            int width = points.WidthOf(field);
            ReadOnlySpan<byte> column = points.Bytes(field)[(first * width)..];
            Rows.Copy(column, width, records[layout.OffsetOf(field)..], length, width, records.Length / length);
        }

        if (!layout.IsExtended)
        {
            PackLegacy(points, first, length, records);
        }
    }

    private static void UnpackLegacy(ReadOnlySpan<byte> records, int length, PointFields field, Span<byte> column)
    {
        for (int index = 0, start = 0; start < records.Length; index++, start += length)
        {
            int returnByte = records[start + ReturnByte];
            int classByte = records[start + ClassByte];
            switch (field)
            {
                case PointFields.Returns:
                    column[index] = (byte)((returnByte & 7) | (returnByte & 56) << 1);
                    break;
                case PointFields.Classification:
                    column[index] = (byte)(classByte & 31);
                    break;
                case PointFields.Flags:
                    column[index] = (byte)((returnByte & DirectionAndEdge) | classByte >> 5);
                    break;
                default:
                    column[2 * index] = records[start + AngleByte];
                    column[2 * index + 1] = (byte)((sbyte)records[start + AngleByte] >> 7);
                    break;
            }
        }
    }

    private static void PackLegacy(PointColumns points, int first, int length, Span<byte> records)
    {
        ReadOnlySpan<byte> returns = points.Returns;
        ReadOnlySpan<byte> classes = points.Classification;
        ReadOnlySpan<byte> flags = points.Flags;
        ReadOnlySpan<short> angles = points.ScanAngle;
        for (int index = first, start = 0; start < records.Length; index++, start += length)
        {
            int numbers = (returns[index] & 7) | (returns[index] >> 1 & 56);
            records[start + ReturnByte] = (byte)(numbers | (flags[index] & DirectionAndEdge));
            records[start + ClassByte] = (byte)((classes[index] & 31) | flags[index] << 5);
            records[start + AngleByte] = (byte)angles[index];
        }
    }
}
