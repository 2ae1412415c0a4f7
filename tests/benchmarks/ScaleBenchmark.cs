using System.Text.Json.Nodes;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Benchmarks;

/// <summary>How the jobs' times follow threads, the size of the survey and the way that it is stored.</summary>
internal static class ScaleBenchmark
{
    private const int CopiesAlong = 3;
    private const int PairCount = 5;

    public static void Threads(Bench bench)
    {
        string whole = bench.PathOf("whole.laz");
        Bench.Run("convert", "--input", bench.Survey, "--output", whole);
        foreach ((string name, string input) in ((string, string)[])[("the tiles", bench.Survey), ("one file", whole)])
        {
            var jobs = new List<Pair[]>();
            Print($"two threads against one, on {name}", job =>
            {
                jobs.Add(TimePairs(threads => job.Time(bench, input, threads)));
                return Describe(jobs[^1]);
            });
            IEnumerable<Pair> totals = Enumerable.Range(0, PairCount).Select(index =>
                new Pair(jobs.Sum(pairs => pairs[index].OneThread), jobs.Sum(pairs => pairs[index].TwoThreads)));
            Console.WriteLine($"  all together: {Describe(totals)}");
        }

        // Work without a serial part shows what the machine itself allows.
        Pair[] decoding = TimePairs(threads => JobBenchmark.TimeDecoding(bench.Survey, PointFields.XYZ, threads));
        Console.WriteLine($"two threads against one, decoding alone: {Describe(decoding)}");
    }

    /// <summary>
    /// With two threads on two idle cores, a core is unused for as long as only one thread has work. The limit for more
    /// cores follows by Amdahl's law, and knows nothing of their caches, memory or disk.
    /// </summary>
    public static void Serial(Bench bench)
    {
        const int Cores = 16;
        Measurement run = Bench.MedianOfThree(
            "forest-inventory", "--input", bench.Survey, "--output", bench.PathOf("inventory"), "--threads=2");
        double serial = 2 * run.Seconds - run.ProcessorSeconds;
        double limit = run.ProcessorSeconds / (serial + (run.ProcessorSeconds - serial) / Cores);
        Console.WriteLine(
            $"forest-inventory: {run}; one thread alone has work for {serial:F2} s, {serial / run.ProcessorSeconds:P1} "
            + $"of the processor time; {Cores} cores could be at most {limit:F1} times as fast as one");
    }

    public static void Budget(Bench bench) =>
        Print("with memory 300M", job => $"{job.Measure(bench, bench.Survey, "--memory=300M")}");

    public static void NineTimes(Bench bench)
    {
        string large = Repeat(bench);
        Print("nine times the survey", job =>
        {
            // A short run feels a moment's load on the machine more than a long one does.
            Measurement[] once = [.. Enumerable.Range(0, 3).Select(_ => job.Measure(bench, bench.Survey))];
            Measurement nine = job.Measure(bench, large);
            double Ratio(Func<Measurement, double> figure) => figure(nine) / Bench.Median(once.Select(figure));
            return $"{Ratio(run => run.Seconds):F1} times the time, {Ratio(run => run.Megabytes):F2} times the memory";
        });
    }

    public static void Layouts(Bench bench)
    {
        (string Name, string Output, string[] Options)[] layouts =
        [
            ("LAS 1.2 format 1", "format1/{ORIGINALFILENAME}.laz", ["--version=1.2", "--point-format=1"]),
            ("no index", "bare/{ORIGINALFILENAME}.laz", []),
            ("COPC", "copc/{ORIGINALFILENAME}.copc.laz", []),
            ("one file", "one/survey.laz", []),
        ];
        long points = Bench.CountPoints(bench.Survey);
        foreach ((string name, string output, string[] options) in layouts)
        {
            Bench.Run(["convert", "--input", bench.Survey, "--output", bench.PathOf(output), .. options]);
            Print(name, job =>
            {
                Measurement run = job.Measure(bench, bench.PathOf(Path.GetDirectoryName(output)!));
                return $"{run}, each point decoded {(double)run.PointsDecoded / points:F2} times";
            });
        }
    }

    /// <summary>In pairs, so that both meet the same load on the machine.</summary>
    private static Pair[] TimePairs(Func<int, double> timeWithThreads) =>
        [.. Enumerable.Range(0, PairCount).Select(_ => new Pair(timeWithThreads(1), timeWithThreads(2)))];

    private static string Describe(IEnumerable<Pair> pairs)
    {
        double[] ratios = [.. pairs.Select(pair => pair.OneThread / pair.TwoThreads).Order()];
        return $"{Bench.Median(ratios):F2} (from {ratios[0]:F2} to {ratios[^1]:F2})";
    }

    private static void Print(string title, Func<JobBenchmark.Job, string> measure)
    {
        Console.WriteLine($"{title}:");
        foreach (JobBenchmark.Job job in JobBenchmark.Jobs)
        {
            Console.WriteLine($"  {job.Name}: {measure(job)}");
        }
    }

    /// <summary>Copies of the survey side by side, which are moved by the offsets in their headers.</summary>
    private static string Repeat(Bench bench)
    {
        JsonNode bounds = Bench.Describe(bench.Survey)["bounds"]!;
        double Side(string axis) => Math.Ceiling((double)bounds[$"{axis}max"]! - (double)bounds[$"{axis}min"]!);
        string folder = Directory.CreateDirectory(bench.PathOf("nine")).FullName;
        foreach (string tile in Directory.GetFiles(bench.Survey, "*.laz"))
        {
            for (int copy = 0; copy < CopiesAlong * CopiesAlong; copy++)
            {
                byte[] bytes = File.ReadAllBytes(tile);
                Shift(bytes, 0, copy % CopiesAlong * Side("x"));
                Shift(bytes, 1, copy / CopiesAlong * Side("y"));
                File.WriteAllBytes(Path.Join(folder, $"{copy}_{Path.GetFileName(tile)}"), bytes);
            }
        }

        Bench.Run("write-lax", "--input", folder);
        return folder;
    }

    private static void Shift(byte[] file, int axis, double distance)
    {
        int boundsAt = HeaderOffsets.Bounds + 2 * sizeof(double) * axis;
        foreach (int at in (int[])[HeaderOffsets.Offsets + sizeof(double) * axis, boundsAt, boundsAt + sizeof(double)])
        {
            file.Set(at, file.Get<double>(at) + distance);
        }
    }

    /// <summary>In seconds.</summary>
    private readonly record struct Pair(double OneThread, double TwoThreads);
}
