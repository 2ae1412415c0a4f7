using System.Diagnostics;
using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine.Execution;

namespace LidarGisBridge.Benchmarks;

/// <summary>How long a user waits for a small thing: starting the program, and trying another parameter.</summary>
internal static class LatencyBenchmark
{
    private const int Starts = 51;

    public static void Run(Bench bench)
    {
        string tile = Directory.GetFiles(bench.Survey, "*.laz").Min(StringComparer.Ordinal)!;
        string emptyProgram = BuildEmptyProgram(bench);

        // In turns, so that both meet the same load on the machine.
        (double Empty, double Info)[] pairs = [.. Enumerable.Range(0, Starts)
            .Select(_ => (Bench.Time(emptyProgram), Bench.Time(Bench.Program, "las-info", "--input", tile)))];
        double info = Bench.Median(pairs.Select(pair => pair.Info));
        double ratio = Bench.Median(pairs.Select(pair => pair.Info / pair.Empty));
        Console.WriteLine($"las-info: {1000 * info:F0} ms, {ratio:F1} times an empty .NET program");

        using var session = new Session(warmFor: TimeSpan.FromMinutes(5));
        (double first, double second) = (Rasterize(session, bench, "1"), Rasterize(session, bench, "2"));
        Console.WriteLine($"rasterize_canopy in a kept engine: {first:F2} s, then {first / second:F1} times as fast");
    }

    private static string BuildEmptyProgram(Bench bench)
    {
        string folder = Directory.CreateDirectory(bench.PathOf("empty")).FullName;
        File.WriteAllText(Path.Join(folder, "empty.cs"), "#:property PublishAot=false\nreturn 0;\n");
        Bench.Time("dotnet", "build", Path.Join(folder, "empty.cs"), "--configuration", "Release", "--output", folder);
        return Path.Join(folder, "empty");
    }

    private static double Rasterize(Session session, Bench bench, string cellSize)
    {
        var arguments = new Dictionary<string, IReadOnlyList<string>>
        {
            ["input"] = [bench.Survey],
            ["res"] = [cellSize],
            ["output"] = [bench.PathOf("canopy.tif")],
        };
        var clock = Stopwatch.StartNew();
        session.Run(Toolbox.Find("rasterize_canopy"), arguments, new Silence(), default);
        return clock.Elapsed.TotalSeconds;
    }
}
