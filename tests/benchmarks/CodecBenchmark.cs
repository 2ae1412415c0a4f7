using System.Diagnostics;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Benchmarks;

/// <summary>Points a second through the LAZ codec on one core, from and to memory.</summary>
internal static class CodecBenchmark
{
    private const int MostBlocks = 40;
    private const int Runs = 5;

    public static void Run(Bench bench)
    {
        string tile = Directory.GetFiles(bench.Survey, "*.laz").Min(StringComparer.Ordinal)!;
        Bench.Run("convert", "--input", tile, "--point-format", "1", "--output", bench.PathOf("format1.laz"));
        Run(tile);
        Run(bench.PathOf("format1.laz"));
    }

    private static void Run(string path)
    {
        var reader = new LasReader(new MemoryByteSource(path, File.ReadAllBytes(path)));
        int[] blocks = [.. Enumerable.Range(0, Math.Min(reader.Blocks.Count, MostBlocks))];
        PointColumns[] decoded = [.. blocks.Select(block => reader.Read(block, PointFields.Stored))];
        var compression = LazDescriptor.For(reader.Header.Layout);
        long pointCount = decoded.Sum(points => (long)points.Count);
        string title = $"format {reader.Header.Layout.Format}";

        Measure($"decode all fields, {title}", block => reader.Read(block, PointFields.Stored).Dispose());
        Measure($"decode X, Y, Z, {title}", block => reader.Read(block, PointFields.XYZ).Dispose());
        Measure($"encode all fields, {title}", block => compression.Encode(decoded[block]).Dispose());

        void Measure(string name, Action<int> work)
        {
            double median = Bench.Median(Enumerable.Range(0, Runs).Select(_ => Time(work)));
            Console.WriteLine($"{name}: {pointCount / median / 1e6:F1} million points a second on one core");
        }

        double Time(Action<int> work)
        {
            var clock = Stopwatch.StartNew();
            Array.ForEach(blocks, work);
            return clock.Elapsed.TotalSeconds;
        }
    }
}
