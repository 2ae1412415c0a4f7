using LidarGisBridge.Tests.Support;

namespace LidarGisBridge.Benchmarks;

/// <summary>An hour of EAARL waveforms, from TLD files to LAZ.</summary>
internal static class EaarlBenchmark
{
    private const int MostMegabytes = 250;

    public static void Run(Bench bench)
    {
        // It flies up and down one line, so that the consensus filter meets each cell again much later.
        var flight = new MadeUpFlight(RasterCount: 73_000)
        {
            RastersPerFile = 5000,
            Noise = 60,
            Northing = seconds => 20_000 + 15_000 * Math.Sin(seconds / 200),
        };
        string folder = bench.PathOf("flight");
        flight.Save(folder);
        long bytes = new DirectoryInfo(folder).EnumerateFiles("*.tld").Sum(file => file.Length);
        long pulses = (long)flight.RasterCount * flight.PulsesPerRaster;
        Console.WriteLine(
            $"{bytes / 1e9:F2} GB, {pulses:N0} pulses, {Environment.ProcessorCount} cores, median of three runs");

        string index = Path.Join(folder, "flight.idx");
        string[] surface =
        [
            "eaarl-first-surface", "--input", index, "--ins", Path.Join(folder, "ins.csv"),
            "--ops", Path.Join(folder, "ops.json"), "--output", bench.PathOf("surface.laz"),
        ];
        Measure("index", pulses, ["eaarl-index", "--input", folder, "--output", index]);
        Measure("first surface, one channel", pulses, [.. surface, "--select-channel", "true"]);
        Measure("first surface, three channels", pulses, surface);
        Measure("with the consensus filter", pulses, [.. surface, "--rcf-width", "4", "--rcf-cell-size", "10"]);
    }

    private static void Measure(string name, long pulses, string[] words)
    {
        Measurement run = Bench.MedianOfThree(words);
        Console.WriteLine($"{name}: {run}, {pulses / run.Seconds / 1e6:F2} million pulses a second");
        if (run.Megabytes >= MostMegabytes)
        {
            throw new InvalidOperationException($"{name} must stay under {MostMegabytes} MB.");
        }
    }
}
