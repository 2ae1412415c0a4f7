using System.Diagnostics;
using LidarGisBridge.Engine.Cluster;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Benchmarks;

/// <summary>
/// What a run on a cluster cannot share out: planning, merging, and the start of a task. The engine plays each role in
/// turn, on one core and on results that are generated instead of computed.
/// </summary>
internal sealed class ClusterBenchmark(Bench bench, string parameter, string fileName)
{
    private const int TaskCount = 100;
    private const long MostBytes = 1 << 30;

    private readonly string output = bench.PathOf(fileName);
    private PendingWork? handover;

    private string Work => output + WorkFolder.Suffix;

    public static void Run(Bench bench)
    {
        Console.WriteLine($"a raster of {GeneratedResults.CellCount:N0} cells, as one GeoTIFF:");
        new ClusterBenchmark(bench, "raster", "generated.tif").RunRounds();
        Console.WriteLine($"{GeneratedResults.TreeCount:N0} trees, numbered and then written to one GeoPackage:");
        new ClusterBenchmark(bench, "trees", "generated.gpkg").RunRounds();
    }

    private void RunRounds()
    {
        Time("planning", new ClusterCoordinator(next => handover = next) { IsFirst = true, Folder = Work });
        while (handover is { } round)
        {
            handover = null;
            List<string[]> shares = round.Split(TaskCount);
            Time(
                $"one task of {TaskCount} for {round.Missing.Count:N0} {round.Label}",
                new ClusterWorker(shares[0].ToHashSet(), round.InputKey) { Folder = Work });
            HashSet<string> others = [.. shares.Skip(1).SelectMany(names => names)];
            Play(new ClusterWorker(others, round.InputKey) { Folder = Work });
            Time("merging", new ClusterCoordinator(next => handover = next) { Folder = Work });
        }

        var clock = Stopwatch.StartNew();
        WorkFolder.Remove(Work, keepsCluster: false);
        Console.WriteLine($"  removing the work folder: {clock.Elapsed.TotalSeconds:F1} s");
    }

    private void Time(string name, Executor role)
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var clock = Stopwatch.StartNew();
        Task playing = Task.Run(() => Play(role));
        long peak = 0;
        do
        {
            peak = Math.Max(peak, Environment.WorkingSet);
        }
        while (!playing.Wait(20));

        Console.WriteLine($"  {name}: {clock.Elapsed.TotalSeconds:F1} s, {peak >> 20} MB");
        if (peak > MostBytes)
        {
            throw new InvalidOperationException($"{name} took more than its budget of {MostBytes >> 20} MB.");
        }
    }

    private void Play(Executor role)
    {
        using var session = new Session();
        var arguments = new Dictionary<string, IReadOnlyList<string>>
        {
            [parameter] = [output],
            ["threads"] = ["1"],
            ["memory"] = [$"{MostBytes >> 20}M"],
        };
        session.Run(new GeneratedResults(), arguments, new Silence(), CancellationToken.None, role);
    }
}
