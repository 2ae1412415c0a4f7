using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Octrees;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Copying the layers that do not change must give the file that coding them all gives.</summary>
public class PatchedFileTests : Workspace
{
    [Theory]
    [InlineData("normalize-height", 1)]
    [InlineData("classify-noise-ivf --res 1", 1)]
    [InlineData("add-attribute --name Intensity --value Z", 4)]
    [InlineData("add-attribute --name first --value Z", 4)]
    [InlineData("add-attribute --name R --value Z", 4)]
    [InlineData("remove-attribute --name first", 4)]
    [InlineData("filter-points --where gpstime!=55000", 1)]
    public void A_patched_file_is_the_file_written_in_full(string call, int channels)
    {
        Point[] cloud = [.. Clouds.Forest(100, 60, density: 10).Select((point, index) => point with
        {
            Return = 1 + index % 3,
            Returns = 3,
            Time = index / 2 * 2,
            Others = [("ScannerChannel", index / 5 % channels), ("G", index % 999)],
        })];
        Save("bare.laz", cloud, new PointFileStyle(Format: 8));
        Run("add-attribute --input ~/bare.laz --name first --value X --type short --output ~/one.las");
        Run("add-attribute --input ~/one.las --name second --value Y --type float --output ~/plain.las");
        Run("convert --input ~/plain.las --output ~/layered.laz");

        Run($"{call} --input ~/plain.las --output ~/full.laz");
        Outcome outcome = Run($"{call} --input ~/layered.laz --output ~/patched.laz");

        Assert.Equal(File.ReadAllBytes(PathOf("full.laz")), File.ReadAllBytes(PathOf("patched.laz")));
        Assert.Equal(
            !call.StartsWith("filter", StringComparison.Ordinal),
            outcome.Errors.Contains("60,000 points decoded", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("normalize-height", true)]
    [InlineData("add-attribute --name twice --value 2*Z", true)]
    [InlineData("filter-points --where Z>101", false)]
    [InlineData("convert", false)]
    public void Changed_points_keep_the_blocks_of_a_COPC_but_not_its_index(string call, bool keepsBlocks)
    {
        Save("plain.laz", Clouds.Forest(200, 100, density: 10), new PointFileStyle(Format: 6));
        Run("convert --input ~/plain.laz --output ~/tree.copc.laz");

        Run($"{call} --input ~/tree.copc.laz --output ~/full.las");
        Run($"{call} --input ~/tree.copc.laz --output ~/patched.laz");
        Run("convert --input ~/patched.laz --output ~/patched.las");

        (LasReader source, LasReader patched) = (Open("tree.copc.laz"), Open("patched.laz"));
        Assert.Equal(File.ReadAllBytes(PathOf("full.las")), File.ReadAllBytes(PathOf("patched.las")));
        Assert.Equal(keepsBlocks, CountsOf(source).SequenceEqual(CountsOf(patched)));
        Assert.Equal(keepsBlocks, patched.Compression!.ChunkSize is null);
        Assert.Null(CopcIndex.Read(patched));
    }

    private static IEnumerable<int> CountsOf(LasReader file) => file.Blocks.Select(block => block.PointCount);

    private LasReader Open(string name) => new(new MemoryByteSource(name, File.ReadAllBytes(PathOf(name))));
}
