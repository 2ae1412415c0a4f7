using System.Text.Json.Nodes;
using LidarGisBridge.Tests.Support;

namespace LidarGisBridge.Benchmarks;

/// <summary>Surveys that are awkward in their number of files, their size, or their distance.</summary>
internal static class CatalogBenchmark
{
    public static void Run(Bench bench)
    {
        PlanManyTiles(bench);
        RunOneLargeFile(bench);
        ClipRemotePlot(bench);
    }

    private static void PlanManyTiles(Bench bench)
    {
        string tiles = bench.PathOf("many");
        Bench.Run("simulate-forest", "--size", "2000", "--tile-size", "20", "--density", "0.5", "--output", tiles);

        Measurement plan = Bench.MedianOfThree(
            "catalog-chunks", "--input", tiles, "--output", bench.PathOf("plan.gpkg"));
        Console.WriteLine($"planning {Directory.GetFiles(tiles).Length:N0} tiles: {plan}, {plan.OpenFiles} files open");
    }

    private static void RunOneLargeFile(Bench bench)
    {
        string file = bench.PathOf("large.laz");
        Bench.Run("convert", "--input", bench.Survey, "--output", file);

        Console.WriteLine($"one file of {Bench.CountPoints(file):N0} points without an index, with --memory 300M:");
        foreach (JobBenchmark.Job job in JobBenchmark.Jobs)
        {
            Console.WriteLine($"  {job.Name}: {job.Measure(bench, file, "--memory", "300M")}");
        }
    }

    private static void ClipRemotePlot(Bench bench)
    {
        string file = bench.Simulate("remote.copc.laz", 10e6);
        JsonNode bounds = Bench.Describe(file)["bounds"]!;
        (double west, double south) = ((double)bounds["xmin"]! + 300, (double)bounds["ymin"]! + 300);
        using var server = new FileServer(Path.GetDirectoryName(file)!);

        Bench.Run(
            "convert",
            $"--input={server.Address}/remote.copc.laz",
            $"--extent={west},{south},{west + 30},{south + 30}",
            $"--output={bench.PathOf("plot.laz")}");
        double share = (double)server.BytesSent / new FileInfo(file).Length;
        Console.WriteLine($"a 30 m plot from a remote COPC of {Bench.CountPoints(file):N0} points: {share:P1} fetched");
    }
}
