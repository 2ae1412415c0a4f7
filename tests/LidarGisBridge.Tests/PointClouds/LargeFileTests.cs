using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;
using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.Tests.PointClouds;

public class LargeFileTests : Workspace
{
    [Fact]
    public void Points_beyond_four_gigabytes_and_four_billion_are_read_with_their_wide_fields()
    {
        const long Count = uint.MaxValue + 1000L;
        var layout = new PointLayout(6);
        byte[] last = new byte[layout.RecordLength];
        last.Set(0, 123_456);
        (last[14], last[16]) = (14 | 15 << 4, 200);
        byte[] small = LasFiles.Write(last, LasFiles.Header(layout), compress: false);
        small.Set(HeaderOffsets.PointCount, Count);

        // All between the first and the last record is a hole, which takes no room on the disk.
        using (SafeFileHandle file = File.OpenHandle(PathOf("large.las"), FileMode.CreateNew, FileAccess.Write))
        {
            RandomAccess.Write(file, small, 0);
            RandomAccess.Write(file, last, small.Length + (Count - 2) * last.Length);
        }

        var reader = new LasReader(new FileByteSource(PathOf("large.las")));
        using PointColumns points = reader.Read(reader.Blocks.Count - 1, PointFields.Stored);

        Assert.Equal(Count, reader.Blocks[^1].FirstPoint + points.Count);
        Assert.Equal([0, 123_456], points.X[^2..].ToArray());
        Assert.Equal((14 | 15 << 4, 200), (points.Returns[^1], points.Classification[^1]));
        Assert.Contains($"{Count}", Run("las-info --input ~/large.las").Output, StringComparison.Ordinal);
    }
}
