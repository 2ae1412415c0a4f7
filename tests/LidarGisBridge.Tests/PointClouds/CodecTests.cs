using CsCheck;
using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;
using LidarGisBridge.PointClouds.Laz.Coding;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.PointClouds;

public class CodecTests
{
    private static readonly Gen<PointLayout> Layouts =
        Gen.Select(Gen.Int[0, 10], Gen.OneOf(0, 0, 1, 5), (format, extra) => new PointLayout(format, extra));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(50_000)]
    [InlineData(50_001)]
    [InlineData(160_000)]
    public void Counts_around_the_block_length_survive(int count)
    {
        foreach (PointLayout layout in (PointLayout[])[new(1), new(6)])
        {
            byte[] records = LasFiles.RandomRecords(layout, count, count);
            LasReader reader = LasFiles.Open(LasFiles.Write(records, LasFiles.Header(layout), compress: true));

            Assert.Equal((count + 49_999) / 50_000, reader.Blocks.Count);
            Assert.True(records.SequenceEqual(LasFiles.Records(reader)));
        }
    }

    [Fact]
    public void Any_records_survive_in_every_format() =>
        Gen.Select(Layouts, Gen.Int[1, 1500], Gen.Int, Gen.Bool).Check(250, sample =>
        {
            (PointLayout layout, int count, int seed, bool compress) = sample;
            byte[] records = LasFiles.RandomRecords(layout, count, seed);
            byte[] file = LasFiles.Write(records, LasFiles.Header(layout), compress);

            Assert.True(records.SequenceEqual(LasFiles.Records(LasFiles.Open(file))));
        });

    [Fact]
    public void Any_records_survive_in_the_other_item_versions() =>
        Gen.Select(Layouts, Gen.Int[1, 600], Gen.Int).Check(100, sample =>
        {
            (PointLayout layout, int count, int seed) = sample;
            LazItem[] items =
                [.. LazItem.For(layout).Select(item => item with { Version = layout.IsExtended ? 4 : 1 })];
            var codec = new LazDescriptor(LazDescriptor.For(layout).Compressor, layout, items, count);
            using PointColumns original = LasFiles.Unpack(LasFiles.RandomRecords(layout, count, seed), layout);
            using PooledArray<byte> bytes = codec.Encode(original);
            using var decoded = new PointColumns(count, layout.Fields, layout.ExtraByteCount);

            codec.Decode([.. bytes.Span, 0, 0, 0, 0], bytes.Span.Length, decoded, isLast: false);

            AssertSameColumns(original, decoded);
        });

    [Fact]
    public void Any_choice_of_fields_gives_those_columns_only() =>
        Gen.Select(Layouts, Gen.Int[0, (int)PointFields.Stored], Gen.Int).Check(150, sample =>
        {
            (PointLayout layout, int fields, int seed) = sample;
            byte[] records = LasFiles.RandomRecords(layout, 300, seed);
            LasReader reader = LasFiles.Open(LasFiles.Write(records, LasFiles.Header(layout), compress: true));
            using PointColumns all = LasFiles.Unpack(records, layout);

            using PointColumns chosen = reader.Read(0, (PointFields)fields);

            Assert.Equal((PointFields)fields & layout.Fields, chosen.Fields);
            AssertSameColumns(all, chosen);
        });

    [Fact]
    public void A_layer_that_is_not_wanted_is_not_decoded()
    {
        var layout = new PointLayout(6, 1);
        byte[] records = LasFiles.RandomRecords(layout, 2000, 1);
        new Random(1).NextBytes(records);
        byte[] file = LasFiles.Write(records, LasFiles.Header(layout), compress: true);
        PointBlock block = LasFiles.Open(file).Blocks[0];
        file.AsSpan((int)block.Offset + block.ByteCount - 1000, 1000).Clear();

        using PointColumns sound = LasFiles.Open(file).Read(0, PointFields.Core);

        AssertSameColumns(LasFiles.Unpack(records, layout), sound);
        Assert.Throws<PointCloudException>(() => LasFiles.Open(file).Read(0, PointFields.ExtraBytes));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void Decoding_allocates_nothing_per_point(int format)
    {
        var layout = new PointLayout(format);
        byte[] file =
            LasFiles.Write(LasFiles.RandomRecords(layout, 50_000, 2), LasFiles.Header(layout), compress: true);
        LasReader reader = LasFiles.Open(file);

        // Other tests share the buffer pool, so the quietest of several reads counts.
        long least = Enumerable.Range(0, 6).Min(_ =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            reader.Read(0, PointFields.Stored).Dispose();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        Assert.InRange(least, 0, 50_000);
    }

    [Fact]
    public void The_chunk_table_has_the_bytes_that_LASzip_writes()
    {
        ChunkEntry[] entries = [new(0, 8298), new(0, 8345), new(0, 4364)];

        byte[] table = ChunkTable.Encode(entries, variable: false);

        Assert.Equal("00000000030000007087497B2803850000", Convert.ToHexString(table));
        Assert.Equal(entries, ChunkTable.Read(new MemoryByteSource("table", table), 0, 3, variable: false));
    }

    [Fact]
    public void The_running_median_follows_its_definition() =>
        Gen.OneOf(Gen.Int[-3, 3], Gen.Int, Gen.OneOf(int.MinValue, int.MaxValue)).Array[200].Check(30, values =>
        {
            RunningMedian median = default;
            List<int> sorted = [0, 0, 0, 0, 0];
            bool top = true;
            foreach (int value in values)
            {
                int middle = sorted[2];
                sorted.RemoveAt(top ? 4 : 0);
                sorted.Add(value);
                sorted.Sort();
                top ^= top ? value >= middle : value <= middle;

                median.Add(value);

                Assert.Equal(sorted[2], median.Middle);
            }
        });

    private static void AssertSameColumns(PointColumns expected, PointColumns actual)
    {
        foreach (PointFields field in PointColumns.Each(actual.Fields))
        {
            Assert.True(expected.Bytes(field).SequenceEqual(actual.Bytes(field)), $"{field} differs");
        }
    }
}
