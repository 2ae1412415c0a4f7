using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;

namespace LidarGisBridge.Tests.Engine;

/// <summary>What the long-running sidecar keeps from one run to the next.</summary>
public class SessionTests : Workspace
{
    private static readonly Point[] Cloud = Clouds.Forest(80, 80);

    [Fact]
    public void Another_cell_size_decodes_nothing_again_but_a_changed_file_is_noticed()
    {
        using var session = new Session(TimeSpan.FromMinutes(5));
        Save("a.laz", Cloud);

        Assert.NotEqual(0, Canopy(session, "first.tif", "1").PointsDecoded);
        Assert.Equal(0, Canopy(session, "second.tif", "2").PointsDecoded);

        Save("a.laz", Cloud.Select(point => point with { Z = 5 }));
        Canopy(session, "third.tif", "2");
        Assert.All(Raster("third.tif").Filled, cell => Assert.Equal(5, cell.Z));
    }

    [Fact]
    public void Kept_blocks_stay_within_the_budget_and_go_when_idle()
    {
        using var busy = new Session(TimeSpan.FromMinutes(5));
        using var idle = new Session(TimeSpan.FromMilliseconds(50));
        Save("a.laz", Clouds.Ground(1_500_000, 500, 500, Clouds.Hills));

        Canopy(busy, "a.tif", "1", memory: "16M");
        Canopy(idle, "b.tif", "1");

        Assert.InRange(busy.Memory.Blocks.ByteCount, 1 << 20, 8 << 20);
        Assert.True(SpinWait.SpinUntil(() => idle.Memory.Blocks.ByteCount == 0, TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public void Runs_at_the_same_time_give_what_they_give_alone()
    {
        using var session = new Session(TimeSpan.FromMinutes(5));
        Save("a.laz", Cloud);
        Run("rasterize-canopy --input ~/a.laz --output ~/alone.tif");

        Parallel.For(0, 6, number => Canopy(session, $"{number}.tif", "1"));

        Assert.All(Enumerable.Range(0, 6), number => Raster($"{number}.tif").MustEqual(Raster("alone.tif")));
    }

    private RunResult Canopy(Session session, string output, string cellSize, string memory = "1G") => session.Run(
        Toolbox.Find("rasterize_canopy"),
        new Dictionary<string, IReadOnlyList<string>>
        {
            ["input"] = [PathOf("a.laz")],
            ["output"] = [PathOf(output)],
            ["res"] = [cellSize],
            ["memory"] = [memory],
        },
        new SilentListener(),
        CancellationToken.None);
}
