using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace LidarGisBridge.Benchmarks;

internal sealed record Measurement(double Seconds, double Megabytes, int OpenFiles, long PointsDecoded, string Output)
{
    /// <summary>The time of all threads together, up to the last sample.</summary>
    public double ProcessorSeconds { get; init; }

    public override string ToString() => $"{Seconds:F2} s, {Megabytes:F0} MB";
}

/// <summary>Runs the built program as a user would, with a scratch folder and a survey to work on.</summary>
/// <param name="tiles">Null for a simulated survey of about 40 million points.</param>
internal sealed partial class Bench(string? tiles) : IDisposable
{
    public const string Program = "dist/lidarbridge/lidarbridge";

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("lidarbridge-benchmark-");

    public string Survey => tiles ??= SimulateSurvey();

    public static JsonNode Describe(string input) => JsonNode.Parse(Run("las-info", "--input", input).Output)!;

    public static long CountPoints(string input) => (long)Describe(input)["points"]!;

    /// <summary>The whole process, with its memory and open files sampled as it runs.</summary>
    public static Measurement Run(params string[] words)
    {
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(
            new ProcessStartInfo(Program, words) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();

        (long bytes, int files, double busy) peak = (0, 0, 0);
        while (!process.WaitForExit(50))
        {
            (long bytes, int files, double busy) = Sample(process);
            peak = (Math.Max(peak.bytes, bytes), Math.Max(peak.files, files), Math.Max(peak.busy, busy));
        }

        double seconds = clock.Elapsed.TotalSeconds;
        string decoded = Decoded().Match(errors.Result).Groups[1].Value.Replace(",", "", StringComparison.Ordinal);
        long pointsDecoded = long.Parse($"0{decoded}", CultureInfo.InvariantCulture);
        return process.ExitCode == 0
            ? new Measurement(seconds, peak.bytes / 1048576.0, peak.files, pointsDecoded, output.Result)
            {
                ProcessorSeconds = peak.busy,
            }
            : throw new InvalidOperationException($"{string.Join(' ', words)}: {errors.Result}");
    }

    /// <summary>In seconds. Nothing is sampled, since that would take time from a run on all cores.</summary>
    public static double Time(string program, params string[] words)
    {
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(
            new ProcessStartInfo(program, words) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? clock.Elapsed.TotalSeconds
            : throw new InvalidOperationException(output + errors.Result);
    }

    public static Measurement MedianOfThree(params string[] words) =>
        MedianRun([.. Enumerable.Range(0, 3).Select(_ => Run(words))]);

    /// <summary>By time, of an odd number of runs.</summary>
    public static Measurement MedianRun(Measurement[] runs) =>
        runs.OrderBy(run => run.Seconds).ElementAt(runs.Length / 2);

    /// <summary>Of an odd number of values.</summary>
    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    public string PathOf(string name) => Path.Join(scratch.FullName, name);

    /// <summary>A simulated forest has about 8.3 points a square metre.</summary>
    public string Simulate(string name, double points, int tilesAlong = 1)
    {
        double tileSize = Math.Ceiling(Math.Sqrt(points / 8.3) / tilesAlong);
        if (!Path.Exists(PathOf(name)))
        {
            Run(
                "simulate-forest",
                "--size",
                $"{tileSize * tilesAlong}",
                "--tile-size",
                $"{tileSize}",
                "--output",
                PathOf(name));
        }

        return PathOf(name);
    }

    public void Dispose() => scratch.Delete(recursive: true);

    private static (long Bytes, int Files, double ProcessorSeconds) Sample(Process process)
    {
        try
        {
            process.Refresh();
            return (process.PeakWorkingSet64, process.HandleCount, process.TotalProcessorTime.TotalSeconds);
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return (0, 0, 0);
        }
    }

    [GeneratedRegex(@"([\d,]+) points decoded")]
    private static partial Regex Decoded();

    private string SimulateSurvey()
    {
        string folder = Simulate("survey", 40e6, tilesAlong: 2);
        Run("write-lax", "--input", folder);
        return folder;
    }
}
