using LidarGisBridge.Benchmarks;

var benchmarks = new Dictionary<string, Action<Bench>>
{
    ["codec"] = CodecBenchmark.Run,
    ["jobs"] = JobBenchmark.Run,
    ["latency"] = LatencyBenchmark.Run,
    ["threads"] = ScaleBenchmark.Threads,
    ["serial"] = ScaleBenchmark.Serial,
    ["budget"] = ScaleBenchmark.Budget,
    ["uneven"] = UnevenBenchmark.Memory,
    ["density"] = UnevenBenchmark.Density,
    ["layouts"] = ScaleBenchmark.Layouts,
    ["ninefold"] = ScaleBenchmark.NineTimes,
    ["catalog"] = CatalogBenchmark.Run,
    ["metrics"] = MetricBenchmark.Run,
    ["points"] = PointToolBenchmark.Run,
    ["methods"] = MethodBenchmark.Run,
    ["toolbox"] = ToolboxBenchmark.Run,
    ["detection"] = DetectionBenchmark.Run,
    ["change"] = ChangeBenchmark.Run,
    ["eaarl"] = EaarlBenchmark.Run,
    ["cluster"] = ClusterBenchmark.Run,
};

string[] chosen = [.. args.Where(benchmarks.ContainsKey)];
string[] folders = [.. args.Except(chosen)];
if (folders.Length > 1 || !folders.All(Directory.Exists) || !File.Exists(Bench.Program))
{
    Console.Error.WriteLine("From the project's root, after packaging/build:");
    Console.Error.WriteLine(
        $"dotnet run -c Release --project tests/benchmarks -- [TILES] [{string.Join("] [", benchmarks.Keys)}]");
    return 2;
}

using var bench = new Bench(folders.SingleOrDefault());
foreach (string name in chosen.Length > 0 ? chosen : [.. benchmarks.Keys])
{
    Console.WriteLine($"== {name}");
    benchmarks[name](bench);
}

return 0;
