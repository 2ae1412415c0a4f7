using LidarGisBridge.PointClouds.Eaarl;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Algorithms.Eaarl;

internal sealed class EaarlIndex : Algorithm
{
    private static readonly FilesParameter Input = new("input", "TLD files")
    {
        Help = "The files in time order, plain or .gz; or a folder, whose .tld files are taken in the order of their "
            + "names.",
        IsRequired = true,
    };

    private static readonly OutputParameter Output = new("output", "Flight index", ParameterKind.FileOutput)
    {
        Help = "The EDB file. Put it beside the TLD files, so that the other tools find them without tld_path.",
        IsRequired = true,
        Extension = "idx",
    };

    public override Declaration Declaration { get; } = new("eaarl_index", "Index an EAARL flight", Groups.Eaarl)
    {
        Help = """
            Makes the index (EDB) of a flight from its raw TLD files. The other EAARL tools take that index as input.

            It lists every raster with the time of the sensor's own clock, which eaarl_time_offset can correct. A
            damaged file is indexed up to the damage, with a warning.
            """,
        Example = "--input flight --output flight/flight.idx",
        Tags = ["tld", "edb", "waveform", "usgs"],
        Reads = Reads.Nothing,
        Parameters = [Input, Output],
    };

    public override void Build(Step step)
    {
        string[] locations = [.. step.Get(Input).SelectMany(Resolve)];
        if (locations.CountBy(TldFiles.NameOf).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw new UsageException(
                $"input has two files called {repeated}; an index knows files by name, so drop one.");
        }

        if (locations.Length > EdbIndex.MostFiles)
        {
            throw new UsageException($"input has more than {EdbIndex.MostFiles:N0} files; index each flight apart.");
        }

        step.Runtime.AddInputs(locations);
        step.Outputs.Write(Output, (stream, _) => Index(step.Runtime, locations).Write(stream));
    }

    private static List<string> Resolve(string input)
    {
        try
        {
            return !Directory.Exists(input) ? [input]
                : TldFiles.In(input) is [_, ..] files ? files
                : throw new JobException($"{input} holds no .tld file; check the path.");
        }
        catch (UnauthorizedAccessException error)
        {
            throw new JobException($"{input} may not be read; check its permissions.", error);
        }
    }

    private static EdbIndex Index(IRuntime run, string[] locations)
    {
        run.Progress.Plan(locations.Length);
        run.Progress.Begin("Indexing");
        var files = new TldIndexer[locations.Length];
        run.Workers.For(files.Length, index => files[index] = IndexFile(run, locations[index], (short)(index + 1)));

        EdbEntry[] entries = [.. files.SelectMany(file => file.Entries)];
        if (entries.Length == 0)
        {
            throw new JobException(
                $"There is no EAARL raster in {Spelling.List([.. locations])}; give the TLD files of a flight.");
        }

        Array.ForEach(files, file => file.Warnings.ForEach(run.Warn));
        run.Note($"Indexed {entries.Length:N0} rasters.");
        return new EdbIndex(entries, [.. locations.Select(TldFiles.NameOf)]);
    }

    private static TldIndexer IndexFile(IRuntime run, string location, short number)
    {
        IByteSource source = new TldFiles(run.NewScratchFile, run.Cancellation).Open(location);
        using var unpacked = source as IDisposable;
        var indexer = new TldIndexer(source, number, run.Cancellation);
        run.Progress.Advance(1);
        return indexer;
    }
}
