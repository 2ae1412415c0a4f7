using System.Diagnostics;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Benchmarks;

/// <summary>The everyday jobs, as whole processes.</summary>
internal static class JobBenchmark
{
    public const string SixMetrics =
        "zmean=mean(Z); zsd=sd(Z); p25=quantile(Z, 0.25); p50=median(Z); p95=quantile(Z, 0.95); imean=mean(Intensity)";

    private const int Runs = 5;
    private const PointFields Classified = PointFields.XYZ | PointFields.Classification;

    public static IReadOnlyList<Job> Jobs { get; } =
    [
        new("canopy", ["rasterize-canopy", "--res", "1"], "canopy.tif"),
        new("terrain", ["rasterize-terrain", "--res", "1"], "terrain.tif", Classified),
        new("metrics", ["pixel-metrics", "--res", "20", "--metrics", SixMetrics], "metrics.tif", PointFields.XYZ
            | PointFields.Intensity),
        new("normalize", ["normalize-height"], "heights/{ORIGINALFILENAME}.laz", Classified),
        new("trees", ["locate-trees", "--ws", "5"], "trees.gpkg"),
        new("inventory", ["forest-inventory", "--ws", "5"], "inventory", Classified | PointFields.Flags),
    ];

    public static void Run(Bench bench)
    {
        long points = Bench.CountPoints(bench.Survey);
        int cores = Environment.ProcessorCount;
        Console.WriteLine($"{points:N0} points, {cores} cores");
        foreach (Job job in Jobs)
        {
            // In turns, so that both meet the same load on the machine.
            (Measurement Run, double Floor)[] pairs = [.. Enumerable.Range(0, Runs).Select(_ =>
                (job.Measure(bench, bench.Survey), TimeDecoding(bench.Survey, job.Fields, cores)))];
            Measurement run = Bench.MedianRun([.. pairs.Select(pair => pair.Run)]);
            double floor = Bench.Median(pairs.Select(pair => pair.Floor));
            Console.WriteLine(
                $"{job.Name}: {run}, each point decoded {(double)run.PointsDecoded / points:F2} times; decoding alone "
                + $"{floor:F2} s, so {run.Seconds / floor:F1} times that");
        }
    }

    /// <summary>Every block once, and nothing else.</summary>
    public static double TimeDecoding(string survey, PointFields fields, int threads)
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = threads };
        var clock = Stopwatch.StartNew();
        foreach (string tile in Directory.GetFiles(survey, "*.laz"))
        {
            var reader = new LasReader(new FileByteSource(tile));
            Parallel.For(0, reader.Blocks.Count, options, block => reader.Read(block, fields).Dispose());
        }

        return clock.Elapsed.TotalSeconds;
    }

    /// <param name="Fields">What it has to decode.</param>
    internal sealed record Job(string Name, string[] Words, string Output, PointFields Fields = PointFields.XYZ)
    {
        public Measurement Measure(Bench bench, string input, params string[] options) =>
            Bench.Run([.. Prepare(bench, input), .. options]);

        public double Time(Bench bench, string input, int threads) =>
            Bench.Time(Bench.Program, [.. Prepare(bench, input), $"--threads={threads}"]);

        /// <summary>Clears the last result away, because replacing a file makes the system write it to disk.</summary>
        private string[] Prepare(Bench bench, string input)
        {
            Directory.CreateDirectory(bench.PathOf(Name)).Delete(recursive: true);
            return [.. Words, "--input", input, "--output", Path.Join(bench.PathOf(Name), Output)];
        }
    }
}
