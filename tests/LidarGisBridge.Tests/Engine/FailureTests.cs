using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using LidarGisBridge.Host.CommandLine;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Nothing half-done looks done, and nothing done is lost.</summary>
public partial class FailureTests : Workspace
{
    private const string LongCall = "rasterize-terrain --input ~/tiles --chunk-size 20 --res 0.25 --threads 1";

    [Fact]
    public void A_killed_run_leaves_no_output_and_resumes_with_the_missing_chunks()
    {
        SaveTiles("tiles", Clouds.Forest(400, 400, density: 1), 200);
        string[] inputs = Listing();

        using Process run = StartAndAwaitChunks($"{LongCall} --output ~/resumed.tif");
        run.Kill();
        run.WaitForExit();
        int saved = this.SavedChunks().Length;
        Assert.Equal(inputs, Listing());

        Match resumed = ResumedNote().Match(Run($"{LongCall} --output ~/resumed.tif --resume").Errors);
        Run($"{LongCall} --output ~/whole.tif");

        Assert.Equal(saved, Number(resumed, "reused"));
        Assert.InRange(saved, 20, Number(resumed, "all") - 1);
        Raster("resumed.tif").MustEqual(Raster("whole.tif"));
        Assert.False(Directory.Exists(PathOf("resumed.tif.work")));
    }

    [Theory]
    [InlineData("normalize-height")]
    [InlineData("forest-inventory --write-points")]
    public void A_killed_run_resumes_to_the_same_points_and_tree_numbers(string algorithm)
    {
        SaveTiles("tiles", Clouds.Forest(300, 300, density: 1), 150);
        string call = $"{algorithm} --input ~/tiles --chunk-size 20 --threads 1";

        using Process run = StartAndAwaitChunks($"{call} --output ~/resumed");
        run.Kill();
        run.WaitForExit();
        Match resumed = ResumedNote().Match(Run($"{call} --output ~/resumed --resume").Errors);
        Run($"{call} --output ~/whole");

        Assert.InRange(Number(resumed, "reused"), 20, Number(resumed, "all") - 1);
        Assert.Equal(4, Listing("resumed").Count(name => name.EndsWith(".laz", StringComparison.Ordinal)));
        Assert.Equal(Listing("whole"), Listing("resumed"));
        Assert.All(Listing("whole"), name => this.CompareFiles($"whole/{name}", $"resumed/{name}"));
    }

    [Fact]
    public void An_interrupted_run_exits_with_130_and_a_changed_tile_is_not_resumed()
    {
        Point[] cloud = SaveTiles("tiles", Clouds.Forest(400, 400, density: 1), 200);
        string[] inputs = Listing();

        using Process run = StartAndAwaitChunks($"{LongCall} --output ~/resumed.tif");
        Process.Start("sh", ["-c", $"kill -TERM {run.Id}"]).WaitForExit();
        run.WaitForExit();
        Assert.Equal(ExitStatus.Cancelled, run.ExitCode);
        Assert.Equal(inputs, Listing());

        SaveTiles("tiles", cloud.Select(point => point with { Z = point.Z + 1 }), 200);
        Run($"{LongCall} --output ~/resumed.tif --resume");
        Run($"{LongCall} --output ~/whole.tif");
        Raster("resumed.tif").MustEqual(Raster("whole.tif"));
    }

    [Fact]
    public void With_on_error_continue_a_cut_off_tile_is_mapped_and_the_rest_finished()
    {
        const string Call = "rasterize-canopy --input ~/tiles --output ~/canopy.tif";
        // A point on a tile's south edge would belong to a cell of the neighbour.
        SaveTiles("tiles", Clouds.Forest(120, 120).Where(point => point.Y != 60), 60);
        Run("rasterize-canopy --input ~/tiles --output ~/whole.tif");
        string tile = PathOf("tiles/00001_00001.laz");
        byte[] sound = File.ReadAllBytes(tile);
        File.WriteAllBytes(tile, sound[..(sound.Length / 2)]);

        Fails(Call, "00001_00001.laz");
        Assert.Equal(ExitStatus.Incomplete, Try($"{Call} --on-error continue").Status);

        LayerFile failed = Layer("canopy.tif.failed.gpkg");
        Assert.Equal(tile, Assert.Single(failed.Texts("file")));
        Assert.Equal(60 * 60, failed.Geometries[0].Area, 10.0);
        Assert.Equal(Raster("whole.tif").Filled.Where(cell => cell.X < 60 || cell.Y < 60), Raster("canopy.tif").Filled);

        File.WriteAllBytes(tile, sound);
        Run($"{Call} --resume");
        Raster("canopy.tif").MustEqual(Raster("whole.tif"));
        Assert.False(File.Exists(PathOf("canopy.tif.failed.gpkg")));
    }

    [Fact]
    public void A_failed_run_leaves_the_earlier_result_whole()
    {
        Save("ground.laz", Clouds.Forest(30, 30));
        Save("bare.laz", Clouds.Thicket(500, 30));
        Run("rasterize-terrain --input ~/ground.laz --output ~/terrain.tif");
        byte[] earlier = File.ReadAllBytes(PathOf("terrain.tif"));

        Fails("rasterize-terrain --input ~/bare.laz --output ~/terrain.tif", "no ground points");

        Assert.Equal(earlier, File.ReadAllBytes(PathOf("terrain.tif")));
    }

    [GeneratedRegex(@"Resumed: (?<reused>\d+) of (?<all>\d+) chunks of pass 1")]
    private static partial Regex ResumedNote();

    private static int Number(Match match, string group) =>
        int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);

    private Process StartAndAwaitChunks(string call)
    {
        string program = Path.Join(AppContext.BaseDirectory, "lidarbridge.dll");
        Process run = Process.Start(
            new ProcessStartInfo("dotnet", [program, .. Split(call)]) { RedirectStandardError = true })!;
        SpinWait.SpinUntil(() => run.HasExited || this.SavedChunks().Length >= 20);
        Assert.False(run.HasExited);
        return run;
    }
}
