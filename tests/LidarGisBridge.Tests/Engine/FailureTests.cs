using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using LidarGisBridge.Host.CommandLine;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Nothing half-done looks done, and nothing done is lost (pitfall T5).</summary>
public partial class FailureTests : Workspace
{
    private const string LongCall = "rasterize-terrain --input ~/tiles --chunk-size 20 --res 0.25 --threads 1";

    [Fact]
    public void A_killed_run_leaves_no_output_and_resumes_with_the_missing_chunks_T5()
    {
        SaveTiles("tiles", Clouds.Forest(400, 400, density: 1), 200);
        string[] inputs = Listing();

        using Process run = StartAndAwaitChunks($"{LongCall} --output ~/resumed.tif");
        run.Kill();
        run.WaitForExit();
        int saved = SavedChunks().Length;
        Assert.Equal(inputs, Listing());

        Match resumed = ResumedNote().Match(Run($"{LongCall} --output ~/resumed.tif --resume").Errors);
        Run($"{LongCall} --output ~/whole.tif");

        Assert.Equal($"{saved}", resumed.Groups["reused"].Value);
        Assert.InRange(saved, 20, int.Parse(resumed.Groups["all"].Value, CultureInfo.InvariantCulture) - 1);
        Raster("resumed.tif").MustEqual(Raster("whole.tif"));
        Assert.False(Directory.Exists(PathOf("resumed.tif.work")));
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

        Refuses(Call, "00001_00001.laz");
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

        Refuses("rasterize-terrain --input ~/bare.laz --output ~/terrain.tif", "no ground points");

        Assert.Equal(earlier, File.ReadAllBytes(PathOf("terrain.tif")));
    }

    [GeneratedRegex(@"Resumed: (?<reused>\d+) of (?<all>\d+) chunks of pass 1")]
    private static partial Regex ResumedNote();

    private string[] SavedChunks() => Directory.Exists(PathOf("resumed.tif.work"))
        ? [.. Directory.EnumerateFiles(PathOf("resumed.tif.work"), "pass-1-*", SearchOption.AllDirectories)
            .Where(path => !path.EndsWith(".partial", StringComparison.Ordinal))]
        : [];

    private Process StartAndAwaitChunks(string call)
    {
        string program = Path.Join(AppContext.BaseDirectory, "lidarbridge.dll");
        Process run = Process.Start(
            new ProcessStartInfo("dotnet", [program, .. Split(call)]) { RedirectStandardError = true })!;
        SpinWait.SpinUntil(() => run.HasExited || SavedChunks().Length >= 20);
        Assert.False(run.HasExited);
        return run;
    }
}
