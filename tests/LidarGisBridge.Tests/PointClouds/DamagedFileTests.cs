using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.PointClouds;

public class DamagedFileTests
{
    [Theory]
    [InlineData("", "is empty")]
    [InlineData("x,y,z\n1,2,3\n", "is not a LAS or LAZ file")]
    [InlineData("LASF and no more", "ends inside its header")]
    public void Something_else_is_named_for_what_it_is(string content, string cause)
    {
        var error =
            Assert.Throws<PointCloudException>(() => LasFiles.Open(System.Text.Encoding.ASCII.GetBytes(content)));

        Assert.StartsWith("test.laz", error.Message);
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData(1, true, "50,000 of its 120,000")]
    [InlineData(6, true, "50,000 of its 120,000")]
    [InlineData(1, false, "of its 120,000")]
    public void A_cut_file_says_how_many_points_are_readable(int format, bool compress, string counts)
    {
        byte[] file = Make(format, 120_000, compress, out _);

        var error = Assert.Throws<PointCloudException>(() => LasFiles.Open(file[..(file.Length * 2 / 3)]));

        Assert.Contains(counts, error.Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void A_file_that_lost_only_its_chunk_table_is_read_with_a_warning(int format)
    {
        byte[] file = Make(format, 120_000, compress: true, out byte[] records);
        PointBlock last = LasFiles.Open(file).Blocks[^1];

        LasReader reader = LasFiles.Open(file[..(int)(last.Offset + last.ByteCount)]);

        Assert.True(records.SequenceEqual(LasFiles.Records(reader)));
        Assert.Contains("no chunk table", Assert.Single(reader.Warnings));
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(6, true)]
    [InlineData(1, false)]
    public void A_lower_count_is_honoured_and_a_higher_one_refused(int format, bool compress)
    {
        byte[] file = Make(format, 1000, compress, out byte[] records);
        int countAt = format >= 6 ? HeaderOffsets.PointCount : HeaderOffsets.LegacyPointCount;

        file.Set(countAt, 900);
        Assert.Equal(records[..(records.Length / 10 * 9)], LasFiles.Records(LasFiles.Open(file)));

        file.Set(countAt, 1100);
        Assert.Throws<PointCloudException>(() => LasFiles.Records(LasFiles.Open(file)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void Zeros_in_a_chunk_are_noticed(int format)
    {
        byte[] file = Make(format, 120_000, compress: true, out _);
        PointBlock block = LasFiles.Open(file).Blocks[1];
        file.AsSpan((int)block.Offset + 5000, 4096).Clear();

        var error = Assert.Throws<PointCloudException>(() => LasFiles.Records(LasFiles.Open(file)));

        Assert.Contains("from 50,001 to 100,000", error.Message);
    }

    private static byte[] Make(int format, int count, bool compress, out byte[] records)
    {
        var layout = new PointLayout(format);
        records = new byte[count * layout.RecordLength];
        new Random(format).NextBytes(records);
        return LasFiles.Write(records, LasFiles.Header(layout), compress);
    }
}
