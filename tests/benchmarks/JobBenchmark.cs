namespace LidarGisBridge.Benchmarks;

/// <summary>The everyday jobs, as whole processes.</summary>
internal static class JobBenchmark
{
    public const string SixMetrics =
        "zmean=mean(Z); zsd=sd(Z); p25=quantile(Z, 0.25); p50=median(Z); p95=quantile(Z, 0.95); imean=mean(Intensity)";

    public static IReadOnlyList<(string Name, string[] Words, string Output)> Jobs { get; } =
    [
        ("canopy", ["rasterize-canopy", "--res", "1"], "canopy.tif"),
        ("terrain", ["rasterize-terrain", "--res", "1"], "terrain.tif"),
        ("metrics", ["pixel-metrics", "--res", "20", "--metrics", SixMetrics], "metrics.tif"),
        ("normalize", ["normalize-height"], "heights/{ORIGINALFILENAME}.laz"),
        ("trees", ["locate-trees", "--ws", "5"], "trees.gpkg"),
        ("inventory", ["forest-inventory", "--ws", "5"], "inventory"),
    ];

    public static void Run(Bench bench)
    {
        long points = Bench.CountPoints(bench.Survey);
        Console.WriteLine($"{points:N0} points, {Environment.ProcessorCount} cores, median of three runs");
        foreach ((string name, string[] words, string output) in Jobs)
        {
            Measurement run = Bench.MedianOfThree(
                [.. words, "--input", bench.Survey, "--output", bench.PathOf(output)]);
            Console.WriteLine($"{name}: {run}, each point decoded {(double)run.PointsDecoded / points:F2} times");
        }
    }
}
