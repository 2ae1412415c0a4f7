using LidarGisBridge.PointClouds.Eaarl;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Algorithms.Eaarl.Flights;

/// <summary>The flight of a call and the rasters chosen from it, read in order and on all threads.</summary>
internal sealed class FlightReading
{
    /// <summary>A range of rasters, and the rows or points made from it.</summary>
    private const long BytesPerRange = 8 << 20;

    private readonly IRuntime run;

    public FlightReading(Step step)
    {
        run = step.Runtime;
        Flight = run.GetOrAdd(typeof(Flight), () => Open(step));
        Numbers = Choose(step.Arguments);
    }

    public Flight Flight { get; }

    /// <summary>Rising, and at least one.</summary>
    public IReadOnlyList<int> Numbers { get; private set; }

    /// <summary>Opens an input, and notes that no output may replace it.</summary>
    public static IByteSource OpenInput(Step step, InputParameter parameter)
    {
        string location = step.Get(parameter);
        step.Runtime.AddInputs(location);
        return Directory.Exists(location)
            ? throw parameter.Refuse(location, "a file rather than a folder")
            : Locations.Open(location, step.Runtime.Cancellation);
    }

    public void Narrow(Func<int, bool> isWanted, Func<string> explainNone) =>
        Numbers = Numbers.Where(isWanted).ToArray() is [_, ..] wanted ? wanted : throw new JobException(explainNone());

    /// <summary>
    /// What <paramref name="work"/> makes of each range of rasters, in order. Only a few ranges are in memory at once.
    /// Damage is reported at the end.
    /// </summary>
    /// <param name="work">
    /// Gets the range and those of its rasters that are readable. They stay valid until the next result is asked for.
    /// </param>
    /// <param name="sweep">Which of <paramref name="sweepCount"/> sweeps this is, for the progress.</param>
    public IEnumerable<T> Sweep<T>(Func<RasterRange, List<FlightRaster>, T> work, int sweep = 1, int sweepCount = 1)
    {
        run.Progress.Plan((double)Numbers.Count * sweepCount);
        run.Progress.Advance((double)Numbers.Count * (sweep - 1));
        run.Progress.Begin("Reading rasters" + (sweepCount > 1 ? $" (pass {sweep} of {sweepCount})" : ""));

        var damage = new FlightDamage(Flight);
        List<RasterRange> ranges = Flight.Divide(Numbers);
        HashSet<RasterRange> lastOfFiles = [.. Enumerable.Reverse(ranges).DistinctBy(range => range.FileNumber)];
        int atOnce = (int)Math.Clamp(run.Memory.ForChunks / BytesPerRange, 1, 4 * run.Threads);
        foreach (Worked<T> worked in run.Workers.SelectAhead(ranges, range => Read(range, damage, work), atOnce))
        {
            using (worked)
            {
                yield return worked.Result;
            }

            if (lastOfFiles.Contains(worked.Range))
            {
                Flight.Close(worked.Range.FileNumber, damage);
            }
        }

        Report(damage);
    }

    /// <summary>A sweep for what <paramref name="work"/> does, not for what it returns.</summary>
    public void Visit(Action<RasterRange, List<FlightRaster>> work, int sweep, int sweepCount)
    {
        RasterRange Do(RasterRange range, List<FlightRaster> rasters)
        {
            work(range, rasters);
            return range;
        }

        _ = Sweep(Do, sweep, sweepCount).Last();
    }

    private static Flight Open(Step step)
    {
        IRuntime run = step.Runtime;
        IByteSource index = OpenInput(step, FlightParameters.Input);
        string folder = step.Arguments.Find(FlightParameters.TldPath) ?? Locations.Beside(index.Name, ".");
        var flight = new Flight(index, folder, new TldFiles(run.NewScratchFile, run.Cancellation));
        run.AddInputs(
            flight.Index.Names.SelectMany(name => TldFiles.PlacesFor(folder, name)).Where(File.Exists));
        return flight.Count > 0
            ? flight
            : throw new JobException($"{index.Name} lists no raster; make it again with eaarl_index.");
    }

    private int[] Choose(Arguments arguments)
    {
        int first = NumberOf(FlightParameters.RasterStart, arguments, 1) ?? 1;
        int last = NumberOf(FlightParameters.RasterStop, arguments, first) ?? Flight.Count;
        double start = arguments.Find(FlightParameters.TimeStart) ?? double.NegativeInfinity;
        double stop = arguments.Find(FlightParameters.TimeStop) ?? double.PositiveInfinity;
        int[] numbers = [.. Flight.NumbersBetween(start, stop).Where(number => number >= first && number <= last)];
        return numbers.Length > 0 ? numbers : throw new UsageException(
            $"No raster lies between time_start and time_stop; rasters {first} to {last} were taken from "
            + $"{Flight[first].Time:0.000} to {Flight[last].Time:0.000}, in seconds since 1970.");
    }

    private int? NumberOf(NumberParameter parameter, Arguments arguments, int least) =>
        (int?)arguments.Find(parameter) switch
        {
            { } number when number < least || number > Flight.Count =>
                throw parameter.Refuse($"{number}", $"a raster from {least} to {Flight.Count}"),
            var number => number,
        };

    private Worked<T> Read<T>(RasterRange range, FlightDamage damage, Func<RasterRange, List<FlightRaster>, T> work)
    {
        RasterBatch batch = Flight.Read(range, damage);
        T result = work(range, batch.Rasters);
        run.Progress.Advance(range.Count);
        return new Worked<T>(range, batch, result);
    }

    private void Report(FlightDamage damage)
    {
        if (damage.RastersRead == 0)
        {
            throw new JobException($"No raster can be read: {damage.Describe().First()}");
        }

        foreach (string fault in damage.Describe())
        {
            run.Warn(fault);
        }
    }

    private sealed record Worked<T>(RasterRange Range, RasterBatch Batch, T Result) : IDisposable
    {
        public void Dispose() => Batch.Dispose();
    }
}
