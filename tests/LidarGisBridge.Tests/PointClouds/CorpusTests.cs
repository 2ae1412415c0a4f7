using System.Security.Cryptography;
using System.Text.Json;
using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Indexes;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.PointClouds;

/// <summary>Files written by LASzip and other programs.</summary>
public class CorpusTests
{
    [Fact]
    public void Every_file_decodes_to_the_records_that_LASzip_reads() => Assert.All(Corpus(), entry =>
        Assert.Equal(entry.Hash, Convert.ToHexStringLower(SHA256.HashData(LasFiles.Records(entry.Reader)))));

    [Fact]
    public void Encoding_gives_the_chunks_of_every_file_byte_for_byte()
    {
        // LASzip codes a NaN time as changed even when it repeats, and loses -0 after +0; we compare bit patterns.
        LasReader[] compressed = [.. Corpus().Select(entry => entry.Reader)
            .Where(
                reader => reader.Compression is not null
                    && !reader.Source.Name.EndsWith("f8-extremes.laz", StringComparison.Ordinal))];

        Assert.True(compressed.Length > 50);
        Assert.All(compressed, reader => Assert.All(reader.Blocks, (block, index) =>
        {
            using PointColumns points = reader.Read(index, PointFields.Stored);
            using PooledArray<byte> encoded = reader.Compression!.Encode(points);
            int length = reader.Compression.Compressor == LazCompressor.Pointwise
                ? encoded.Span.Length
                : block.ByteCount;
            Assert.True(encoded.Span.SequenceEqual(reader.Source.Read(block.Offset, length)), reader.Source.Name);
        }));
    }

    [Theory]
    [InlineData("bcts/bcts_1.laz", "bcts/bcts_1.lax")]
    [InlineData("formats/megaplot-lax-inside.laz", null)]
    public void Every_point_lies_in_a_cell_that_the_index_gives_for_it(string file, string? index)
    {
        var reader = new LasReader(new FileByteSource(Repository.Shared($"samples/{file}")));
        IByteSource source = index is null
            ? LaxIndex.FindInside(reader)!
            : new FileByteSource(Repository.Shared($"samples/{index}"));
        List<LaxRun> runs = LaxIndex.Read(source, reader.Header.PointCount)!;
        using PointColumns points = reader.Read(0, PointFields.XY);

        for (int point = 0; point < points.Count; point += 37)
        {
            double x = reader.Header.X.ToCoordinate(points.X[point]);
            double y = reader.Header.Y.ToCoordinate(points.Y[point]);
            Assert.Contains(runs, run => run.First <= point && point <= run.Last
                && run.MinX <= x && x <= run.MaxX && run.MinY <= y && y <= run.MaxY);
        }

        Assert.Null(LaxIndex.Read(source, reader.Header.PointCount + 1));
    }

    private static List<(LasReader Reader, string Hash)> Corpus()
    {
        using var manifest = JsonDocument.Parse(File.ReadAllText(Repository.Shared("cases/formats/manifest.json")));
        return [.. manifest.RootElement.EnumerateArray().Select(entry => (
            new LasReader(
                new FileByteSource(
                    entry.GetProperty("file").GetString()!.Replace("{samples}", Repository.Shared("samples")))),
            entry.GetProperty("records_sha256").GetString()!))];
    }
}
