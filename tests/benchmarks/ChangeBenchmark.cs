namespace LidarGisBridge.Benchmarks;

/// <summary>A comparison of two flights beside an inventory of one, and within a small budget.</summary>
internal static class ChangeBenchmark
{
    public static void Run(Bench bench)
    {
        string[] flights = [bench.PathOf("first"), bench.PathOf("later")];
        Bench.Run("simulate-forest", "--size=1000", "--output", flights[0]);
        Bench.Run("simulate-forest", "--size=1000", "--years=5", "--output", flights[1]);
        string[] compare =
            ["compare-surveys", "--before", flights[0], "--input", flights[1], "--output", bench.PathOf("change")];

        Measurement inventory =
            Bench.MedianOfThree("forest-inventory", "--input", flights[1], "--output", bench.PathOf("inventory"));
        Measurement comparison = Bench.MedianOfThree(compare);
        Console.WriteLine($"Inventory: {inventory}");
        Console.WriteLine($"Comparison: {comparison}; {comparison.Seconds / inventory.Seconds:F1} times as long");
        Console.WriteLine($"Comparison with memory 300M: {Bench.Run([.. compare, "--memory=300M"])}");
    }
}
