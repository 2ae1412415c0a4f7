using System.Runtime.InteropServices;
using LidarGisBridge.PointClouds.Sources;
using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>Holds more numbers than fit in memory, as sorted runs in a file. None may be NaN.</summary>
internal sealed class SortedRuns(string path)
{
    private const int ReadAhead = 2048;

    private readonly List<(long First, long End)> runs = [];

    public long Count { get; private set; }

    public void Add(ReadOnlySpan<double> sorted)
    {
        File.AppendAllBytes(path, MemoryMarshal.AsBytes(sorted));
        runs.Add((Count, Count += sorted.Length));
    }

    public void Delete() => File.Delete(path);

    /// <summary>
    /// The value of a rank from 0. Each run keeps the stretch that may hold it, and the middle of the longest stretch
    /// splits them all.
    /// </summary>
    public double At(long rank)
    {
        using SafeFileHandle file = File.OpenHandle(path);
        (long First, long End)[] open = [.. runs];
        while (true)
        {
            (long first, long end) = open.MaxBy(run => run.End - run.First);
            double pivot = Read(file, (first + end) / 2);
            long[] lower = [.. open.Select(run => FirstWhere(file, run, value => value >= pivot))];
            long[] upper = [.. open.Select(run => FirstWhere(file, run, value => value > pivot))];
            long below = open.Select((run, index) => lower[index] - run.First).Sum();
            long upTo = open.Select((run, index) => upper[index] - run.First).Sum();
            if (rank >= below && rank < upTo)
            {
                return pivot;
            }

            bool isBelow = rank < below;
            rank -= isBelow ? 0 : upTo;
            open = [.. open.Select((run, index) => isBelow ? (run.First, lower[index]) : (upper[index], run.End))
                .Where(run => run.Item2 > run.Item1)];
        }
    }

    public long CountDistinct()
    {
        using SafeFileHandle file = File.OpenHandle(path);
        var heads = new PriorityQueue<IEnumerator<double>, double>();
        void Advance(IEnumerator<double> run)
        {
            if (run.MoveNext())
            {
                heads.Enqueue(run, run.Current);
            }
        }

        runs.ForEach(run => Advance(Read(file, run).GetEnumerator()));
        (long count, double last) = (0, double.NaN);
        while (heads.TryDequeue(out IEnumerator<double>? run, out double value))
        {
            count += value != last ? 1 : 0;
            last = value;
            Advance(run);
        }

        return count;
    }

    private static double Read(SafeFileHandle file, long position)
    {
        double value = 0;
        Read(file, position, new Span<double>(ref value));
        return value;
    }

    private static IEnumerable<double> Read(SafeFileHandle file, (long First, long End) run)
    {
        double[] buffer = new double[ReadAhead];
        for (long position = run.First; position < run.End; position += ReadAhead)
        {
            int count = (int)Math.Min(ReadAhead, run.End - position);
            Read(file, position, buffer.AsSpan(0, count));
            for (int index = 0; index < count; index++)
            {
                yield return buffer[index];
            }
        }
    }

    private static void Read(SafeFileHandle file, long position, Span<double> values) =>
        file.ReadExactly(position * sizeof(double), MemoryMarshal.AsBytes(values));

    private static long FirstWhere(SafeFileHandle file, (long First, long End) run, Func<double, bool> holds)
    {
        (long low, long high) = run;
        while (low < high)
        {
            long middle = (low + high) / 2;
            (low, high) = holds(Read(file, middle)) ? (low, middle) : (middle + 1, high);
        }

        return low;
    }
}
