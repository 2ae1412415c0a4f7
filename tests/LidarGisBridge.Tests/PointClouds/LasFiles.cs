using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.PointClouds;

/// <summary>Whole files in memory, as raw records.</summary>
internal static class LasFiles
{
    public static LasHeader Header(PointLayout layout) => new()
    {
        Version = layout.FirstVersion,
        Layout = layout,
        X = new Axis(0.01, 0),
        Y = new Axis(0.01, 0),
        Z = new Axis(0.01, 0),
    };

    public static LasReader Open(byte[] file) => new(new MemoryByteSource("test.laz", file));

    public static PointColumns Unpack(byte[] records, PointLayout layout)
    {
        var points = new PointColumns(records.Length / layout.RecordLength, layout.Fields, layout.ExtraByteCount);
        if (points.Count > 0)
        {
            PointRecords.Unpack(records, layout, points, 0);
        }

        return points;
    }

    public static byte[] Write(byte[] records, LasHeader header, bool compress)
    {
        using PointColumns points = Unpack(records, header.Layout);
        using var stream = new MemoryStream();
        using var writer = new LasWriter(stream, header, compress, (count, body) => Parallel.For(0, count, body), 2);
        writer.Write(points);
        writer.Complete();
        return stream.ToArray();
    }

    public static byte[] Records(LasReader reader)
    {
        int length = reader.Header.Layout.RecordLength;
        byte[] records = new byte[reader.Header.PointCount * length];
        for (int index = 0; index < reader.Blocks.Count; index++)
        {
            using PointColumns points = reader.Read(index, PointFields.Stored);
            int start = (int)reader.Blocks[index].FirstPoint * length;
            PointRecords.Pack(points, 0, reader.Header.Layout, records.AsSpan(start, points.Count * length));
        }

        return records;
    }

    /// <summary>
    /// Each record is an earlier one with some bytes nudged or replaced, which reaches every coding case.
    /// </summary>
    public static byte[] RandomRecords(PointLayout layout, int count, int seed)
    {
        var random = new Random(seed);
        int length = layout.RecordLength;
        byte[] records = new byte[count * length];
        double[] volatility = [.. Enumerable.Range(0, length).Select(_ => Math.Pow(random.Next(4) / 3.0, 4))];
        random.NextBytes(records.AsSpan(0, Math.Min(length, records.Length)));
        for (int index = 1; index < count; index++)
        {
            int model = Math.Max(0, index - 1 - (random.Next(8) == 0 ? random.Next(5) : 0));
            for (int at = 0; at < length; at++)
            {
                int change = random.NextDouble() >= volatility[at] ? 0 : random.Next(3) == 0 ? random.Next(256) : 1;
                records[index * length + at] = (byte)(records[model * length + at] + change);
            }
        }

        return records;
    }
}
