using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Laz;

internal readonly record struct ChunkEntry(int PointCount, int ByteCount);

/// <summary>The list of chunk lengths after the points. It holds point counts only when those vary.</summary>
internal static class ChunkTable
{
    public const int HeadSize = 8;

    /// <summary>More than the coder can spend on two integers.</summary>
    private const int MostBytesPerEntry = 16;

    public static byte[] Encode(IReadOnlyList<ChunkEntry> entries, bool variable)
    {
        var encoder = new RangeEncoder(HeadSize);
        Span<byte> head = encoder.Reserve(HeadSize);
        head.Set(0, 0);
        head.Set(4, entries.Count);
        if (entries.Count > 0)
        {
            Code(ref encoder, [.. entries], variable);
            encoder.CloseStream();
        }

        using PooledArray<byte> bytes = encoder.Finish();
        return bytes.Span.ToArray();
    }

    /// <summary>Null when there is no sound table at <paramref name="offset"/>.</summary>
    public static ChunkEntry[]? Read(IByteSource source, long offset, long mostChunks, bool variable)
    {
        byte[] head = source.Read(offset, HeadSize);
        uint count = head.Get<uint>(4);
        if (head.Get<uint>(0) != 0 || count > Math.Min(mostChunks, int.MaxValue / MostBytesPerEntry - 1))
        {
            return null;
        }

        var entries = new ChunkEntry[count];
        int length = (int)Math.Min((count + 1) * MostBytesPerEntry, source.Length - offset - HeadSize);
        using var bytes = new PooledArray<byte>(length + RangeDecoder.Lookahead);
        source.Read(offset + HeadSize, bytes.Span[..length]);
        try
        {
            if (count > 0)
            {
                var decoder = new RangeDecoder(bytes.Buffer, 0, length);
                Code(ref decoder, entries, variable);
            }

            return entries;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static void Code<TCoder>(ref TCoder coder, ChunkEntry[] entries, bool variable)
        where TCoder : struct, ICoder
    {
        var model = new IntegerModel(ModelPool.Start<TCoder>(), 32, 2);
        ChunkEntry last = default;
        foreach (ref ChunkEntry entry in entries.AsSpan())
        {
            int pointCount = variable ? model.Code(ref coder, entry.PointCount, last.PointCount, 0) : 0;
            entry = new ChunkEntry(pointCount, model.Code(ref coder, entry.ByteCount, last.ByteCount, 1));
            last = entry;
        }
    }
}
