using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Indexes;

/// <summary>Points <paramref name="First"/> to <paramref name="Last"/> include some that lie in the square.</summary>
internal readonly record struct LaxRun(long First, long Last, float MinX, float MinY, float MaxX, float MaxY);

/// <summary>LAStools' spatial index: a quadtree whose cells list runs of point numbers.</summary>
internal static class LaxIndex
{
    private const int RootAt = 36;
    private const int CellCountAt = 60;
    private const int CellsAt = 64;
    private const int CellHeadSize = 12;
    private const int RunSize = 8;
    private const int LargestIndex = 256 << 20;

    /// <summary>The index that LAStools can append to a LAZ file.</summary>
    public static IByteSource? FindInside(LasReader file)
    {
        VariableRecord? record = file.Header.Find("LAStools", 30)
            ?? LasHeaderReader.ReadExtendedRecord(file.Source, file.Compression?.SpecialRecordsOffset ?? 0);
        return record?.Is("LAStools", 30) == true ? record.Payload : null;
    }

    /// <summary>Null when the index is damaged, or was made for a file with another number of points.</summary>
    public static List<LaxRun>? Read(IByteSource source, long pointCount)
    {
        if (source.Length is < CellsAt or > LargestIndex)
        {
            return null;
        }

        ReadOnlySpan<byte> bytes = source.Read(0, (int)source.Length);
        if (!bytes.StartsWith("LASX"u8) || !bytes[16..].StartsWith("LASQ"u8) || !bytes[52..].StartsWith("LASV"u8))
        {
            return null;
        }

        var runs = new List<LaxRun>();
        long indexedPoints = 0;
        ReadOnlySpan<byte> rest = bytes[CellsAt..];
        for (uint cellsLeft = bytes.Get<uint>(CellCountAt); cellsLeft > 0; cellsLeft--)
        {
            if (rest.Length < CellHeadSize || rest.Get<uint>(4) > (rest.Length - CellHeadSize) / RunSize)
            {
                return null;
            }

            LaxRun square = SquareOf(rest.Get<uint>(0), bytes);
            int end = CellHeadSize + RunSize * rest.Get<int>(4);
            indexedPoints += rest.Get<uint>(8);
            for (int at = CellHeadSize; at < end; at += RunSize)
            {
                runs.Add(square with { First = rest.Get<uint>(at), Last = rest.Get<uint>(at + 4) });
            }

            rest = rest[end..];
        }

        bool fits = indexedPoints == pointCount && runs.All(run => run.First <= run.Last && run.Last < pointCount);
        return fits ? runs : null;
    }

    /// <summary>Cells are numbered level by level; within one, two bits a level give the path from the root.</summary>
    private static LaxRun SquareOf(long cell, ReadOnlySpan<byte> bytes)
    {
        int level = 0;
        for (; cell >= 1L << (2 * level); level++)
        {
            cell -= 1L << (2 * level);
        }

        (float minX, float maxX) = (bytes.Get<float>(RootAt), bytes.Get<float>(RootAt + 4));
        (float minY, float maxY) = (bytes.Get<float>(RootAt + 8), bytes.Get<float>(RootAt + 12));
        for (int shift = 2 * (level - 1); shift >= 0; shift -= 2)
        {
            // Single precision, as the writer used when it placed the points.
            float middleX = (minX + maxX) / 2;
            float middleY = (minY + maxY) / 2;
            (minX, maxX) = (cell >> shift & 1) == 0 ? (minX, middleX) : (middleX, maxX);
            (minY, maxY) = (cell >> shift & 2) == 0 ? (minY, middleY) : (middleY, maxY);
        }

        return new LaxRun(0, 0, minX, minY, maxX, maxY);
    }
}
