namespace LidarGisBridge.Benchmarks;

/// <summary>That filtering streams, and that clipping many plots decodes no block twice.</summary>
internal static class PointToolBenchmark
{
    public static void Run(Bench bench)
    {
        Measurement filtered = Bench.Run(
            "filter-points", "--input", bench.Survey, "--filter", "-keep_first", "--output", bench.PathOf("first.laz"));
        Measurement clipped = Bench.Run(
            "clip-roi",
            $"--input={bench.Survey}",
            $"--roi={MetricBenchmark.WritePlots(bench)}",
            "--radius=11.28",
            $"--output={bench.PathOf("plots/{ID}.laz")}");
        double share = (double)clipped.PointsDecoded / Bench.CountPoints(bench.Survey);
        Console.WriteLine($"filter_points to LAZ: {filtered}");
        Console.WriteLine($"clip_roi, a file for each of 1,000 plots: {clipped}, {share:F2} of the points decoded");
    }
}
