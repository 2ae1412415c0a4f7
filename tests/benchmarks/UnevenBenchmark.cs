using System.Text.Json;

namespace LidarGisBridge.Benchmarks;

/// <summary>Whether time and memory follow the points when those are spread unevenly, or are very dense.</summary>
internal static class UnevenBenchmark
{
    private const string Budget = "--memory=300M";

    public static void Memory(Bench bench)
    {
        string forest = Merge(bench, "forest.laz", bench.Simulate("even", 6e6));
        string sparse = Simulate(bench, "sparse", size: 1000, density: 0.5);
        (string Name, string Input)[] inputs =
        [
            ("a stray 20 km away", Merge(bench, "near.laz", forest, Stray(bench, forest, "20000 0"))),
            ("a stray at 0,0", Merge(bench, "far.laz", forest, Stray(bench, forest, "-500000 -5200000"))),
            ("a patch of 200 pulses/m²", Merge(bench, "patch.laz", sparse, Simulate(bench, "dense", 90, 200))),
            ("100 extra attributes", WithAttributes(bench, bench.Simulate("small", 1e6))),
        ];
        foreach ((string name, string input) in inputs)
        {
            Print(bench, name, input, "forest-inventory", "inventory");
            Print(bench, name, input, "normalize-height", "heights.laz");
        }

        string some = bench.Simulate("four", 4e6);
        Print(bench, "4 million points", some, "cloud-metrics", "rumple.csv", "--metrics=r=rumple_index(X, Y, Z)");
    }

    /// <summary>The same hectares, scanned ten times as densely.</summary>
    public static void Density(Bench bench)
    {
        string[] surveys = [Simulate(bench, "usual", 150, 20), Simulate(bench, "drone", 150, 200)];
        string[] heights = [.. surveys.Select(survey => $"{survey}-heights.laz")];
        Array.ForEach([0, 1], at => Bench.Run("normalize-height", "--input", surveys[at], "--output", heights[at]));
        Compare("forest-inventory", surveys, bench.PathOf("inventory"));
        Compare("segment-trees-li2012", heights, bench.PathOf("trees.laz"));

        Measurement[] runs = [.. ((int[])[100, 1000]).Select(count => Bench.Run(
            "pixel-metrics",
            $"--input={heights[0]}",
            $"--output={bench.PathOf("metrics.tif")}",
            $"--metrics={string.Join(';', Enumerable.Range(0, count).Select(at => $"m{at}=mean(Z>{at})"))}"))];
        Console.WriteLine($"100 and 1,000 metrics: {runs[0]}; {runs[1]}");
    }

    private static void Compare(string algorithm, string[] inputs, string output)
    {
        Measurement[] runs = [.. inputs.Select(input => Bench.Run(algorithm, "--input", input, "--output", output))];
        Console.WriteLine(
            $"{algorithm}, 20 and 200 pulses/m²: {runs[0]}; {runs[1]}; {runs[1].Seconds / runs[0].Seconds:F1} times");
    }

    private static void Print(Bench bench, string name, string input, string id, string output, params string[] more) =>
        Console.WriteLine(
            $"{id}, {name}: {Bench.Run([id, "--input", input, "--output", bench.PathOf(output), Budget, .. more])}");

    private static string Simulate(Bench bench, string name, int size, double density)
    {
        Bench.Run("simulate-forest", $"--size={size}", $"--density={density}", "--output", bench.PathOf(name));
        return bench.PathOf(name);
    }

    private static string Merge(Bench bench, string name, params string[] inputs)
    {
        Bench.Run(["convert", "--input", .. inputs, "--output", bench.PathOf(name)]);
        return bench.PathOf(name);
    }

    private static string Stray(Bench bench, string forest, string shift)
    {
        string filter = $"--filter=-keep_every_nth 4000000 -translate_xyz {shift} 0";
        Bench.Run("convert", "--input", forest, filter, "--output", bench.PathOf("stray.laz"));
        return bench.PathOf("stray.laz");
    }

    private static string WithAttributes(Bench bench, string input)
    {
        var steps = Enumerable.Range(1, 100).Select(number => new
        {
            algorithm = "add_attribute",
            name = $"a{number}",
            value = $"Z * {number}",
            output = number == 100 ? "wide.laz" : "",
        });
        File.WriteAllText(bench.PathOf("wide.json"), JsonSerializer.Serialize(new { steps }));
        Bench.Run(
            "run-pipeline", "--pipeline", bench.PathOf("wide.json"), "--input", input, "--output", bench.PathOf(""));
        return bench.PathOf("wide.laz");
    }
}
