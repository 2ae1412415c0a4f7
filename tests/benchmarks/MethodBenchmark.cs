namespace LidarGisBridge.Benchmarks;

/// <summary>Each method on one and on ten million points, as a Markdown table.</summary>
internal static class MethodBenchmark
{
    private static readonly string[] OnElevations =
    [
        "rasterize-terrain --method tin", "rasterize-terrain --method knnidw", "rasterize-terrain --method kriging",
        "rasterize-terrain --shape concave", "normalize-height --method tin", "normalize-height --method knnidw",
        "normalize-height --method kriging", "classify-ground",
        "classify-ground-smrf", "classify-ground-pmf", "classify-ground-csf",
        "classify-ground-mcc", "classify-ground-ptd", "classify-noise-sor", "classify-noise-ivf",
        "classify-poi --class 5 --where Z>430",
    ];

    private static readonly string[] OnHeights =
    [
        "unnormalize-height", "rasterize-canopy --method p2r", "rasterize-canopy --res 0.5 --na-fill tin",
        "rasterize-canopy --method dsmtin", "rasterize-canopy --method pitfree", "rasterize-density",
        "smooth-height --size 2", "segment-trees-li2012",
    ];

    public static void Run(Bench bench)
    {
        string[] clouds = [bench.Simulate("one.laz", 1e6), bench.Simulate("ten.laz", 10e6)];
        string[] heights = [bench.PathOf("one-heights.laz"), bench.PathOf("ten-heights.laz")];
        foreach ((string cloud, string normalized) in clouds.Zip(heights))
        {
            Bench.Run("normalize-height", "--input", cloud, "--output", normalized);
        }

        long[] counts = [.. clouds.Select(Bench.CountPoints)];
        Console.WriteLine(
            $"| Call | {counts[0] / 1e6:F2} M points: M/s, MB | {counts[1] / 1e6:F2} M points: M/s, MB | Ratio of "
            + "times |");
        Console.WriteLine("|---|---|---|---|");
        foreach (string call in OnElevations.Concat(OnHeights))
        {
            string output = bench.PathOf(
                call.StartsWith("rasterize", StringComparison.Ordinal) ? "result.tif" : "result.laz");
            Measurement[] runs = [.. (OnHeights.Contains(call) ? heights : clouds)
                .Select(input => Bench.Run([.. call.Split(' '), "--input", input, "--output", output]))];
            IEnumerable<string> rates = runs.Zip(
                counts, (run, count) => $"{count / run.Seconds / 1e6:F2}, {run.Megabytes:F0}");
            Console.WriteLine($"| `{call}` | {string.Join(" | ", rates)} | {runs[1].Seconds / runs[0].Seconds:F1} |");
        }
    }
}
