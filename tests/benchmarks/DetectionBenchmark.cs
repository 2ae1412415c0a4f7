using System.Globalization;

namespace LidarGisBridge.Benchmarks;

/// <summary>How well each window finds the true trees of simulated stands, as a Markdown table of F-scores.</summary>
internal static class DetectionBenchmark
{
    private static readonly string[] Windows = ["1.5", "2", "2.5", "3", "4", "5", "6", "7", "0.07*Z + 3", "auto"];

    private static readonly (string Stand, int Density)[] Stands =
    [
        ("mountain", 2), ("mountain", 10), ("mountain", 30), ("plantation", 2), ("plantation", 15), ("broadleaf", 3),
        ("broadleaf", 20), ("mixed", 5),
    ];

    public static void Run(Bench bench)
    {
        Console.WriteLine($"| Stand | Pulses/m² | {string.Join(" | ", Windows.Select(window => $"`{window}`"))} |");
        Console.WriteLine($"|---|---|{string.Concat(Windows.Select(_ => "---|"))}");
        double[][] scores = [.. Stands.Select(stand => Score(bench, stand.Stand, stand.Density))];
        PrintRow("Mean", "", Windows.Select((_, window) => scores.Average(stand => stand[window])));
    }

    private static double[] Score(Bench bench, string stand, int density)
    {
        (string cloud, string heights) = (bench.PathOf("stand.las"), bench.PathOf("heights.las"));
        (string truth, string tops) = (bench.PathOf("truth.gpkg"), bench.PathOf("tops.gpkg"));
        Bench.Run(
            "simulate-forest",
            "--size=250",
            $"--stand={stand}",
            $"--density={density}",
            $"--output={cloud}",
            $"--output-trees={truth}");
        Bench.Run("normalize-height", $"--input={cloud}", "--filter=-drop_class 7 18", $"--output={heights}");

        double[] scores = [.. Windows.Select(window =>
        {
            Bench.Run("locate-trees", $"--input={heights}", $"--ws={window}", $"--output={tops}");
            string scores = Bench.Run("match-trees", $"--trees={tops}", $"--reference={truth}").Output;
            string[][] table = [.. scores.Split('\n').Select(line => line.Split(','))];
            return double.Parse(table[1][Array.IndexOf(table[0], "f_score")], CultureInfo.InvariantCulture);
        })];
        PrintRow(stand, $"{density}", scores);
        return scores;
    }

    private static void PrintRow(string stand, string density, IEnumerable<double> scores) =>
        Console.WriteLine($"| {stand} | {density} | {string.Join(" | ", scores.Select(score => $"{score:F3}"))} |");
}
