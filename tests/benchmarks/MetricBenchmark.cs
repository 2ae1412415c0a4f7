using System.Text.Json.Nodes;

namespace LidarGisBridge.Benchmarks;

/// <summary>What many metrics and many plots cost, beside the six metrics of the everyday job.</summary>
internal static class MetricBenchmark
{
    private const int PlotCount = 1000;

    public static void Run(Bench bench)
    {
        Measurement Measure(string output, params string[] words) =>
            Bench.MedianOfThree([.. words, "--input", bench.Survey, "--output", bench.PathOf(output)]);

        Measurement six = Measure("six.tif", "pixel-metrics", "--metrics", JobBenchmark.SixMetrics);
        Measurement all = Measure("all.tif", "pixel-metrics", "--metrics", "stdmetrics");
        Measurement plots = Measure(
            "plots.gpkg",
            "plot-metrics",
            "--geometry",
            WritePlots(bench),
            "--radius",
            "11.28",
            "--metrics",
            "stdmetrics");

        Console.WriteLine($"six metrics at 20 m: {six}");
        Console.WriteLine($"stdmetrics at 20 m: {all}, {all.Seconds / six.Seconds:F2} times as long");
        Console.WriteLine(
            $"stdmetrics of {PlotCount:N0} plots: {plots}, {plots.Seconds / six.Seconds:F2} times as long");
    }

    /// <summary>A CSV of centres spread at random over the survey.</summary>
    public static string WritePlots(Bench bench)
    {
        JsonNode bounds = Bench.Describe(bench.Survey)["bounds"]!;
        var random = new Random(1);
        double Along(string axis) =>
            double.Lerp((double)bounds[$"{axis}min"]!, (double)bounds[$"{axis}max"]!, random.NextDouble());

        string path = bench.PathOf("plots.csv");
        File.WriteAllLines(path, ["X,Y", .. Enumerable.Range(0, PlotCount).Select(_ => $"{Along("x")},{Along("y")}")]);
        return path;
    }
}
