using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Engine.Outputs;

/// <param name="Parts">The writer of each job.</param>
internal sealed record PlannedOutput(OutputWriter[] Parts, OutputFile[] Files);

/// <summary>All outputs of a run: checked before the work starts, written when it is over.</summary>
internal sealed class OutputSet
{
    /// <summary>What a file that is being written holds in memory, at most.</summary>
    private const long BytesPerOpenFile = 40 << 20;

    private readonly RunContext run;
    private readonly IReadOnlyList<JobOutputs> jobs;
    private readonly Staging staging;
    private readonly FailureMap failureMap;
    private readonly List<PlannedOutput> outputs = [];

    public OutputSet(RunContext run, IReadOnlyList<JobOutputs> jobs)
    {
        this.run = run;
        this.jobs = jobs;
        staging = new Staging(run.Work);
        failureMap = new FailureMap(run);
        for (int index = 0; index < jobs.Max(job => job.Writers.Count); index++)
        {
            OutputWriter[] parts =
                [.. jobs.Select(job => job.Writers.ElementAtOrDefault(index)).OfType<OutputWriter>()];
            outputs.Add(new PlannedOutput(parts, Plan(parts)));
        }

        if (outputs.Count == 0)
        {
            string names =
                string.Join(" or ", run.Declaration.Parameters.OfType<OutputParameter>().Select(output => output.Name));
            throw new UsageException($"{run.Declaration.Id} has nothing to write; give it {names}.");
        }

        CheckPaths();
        if (!run.IsJoined)
        {
            CheckOwnership();
            Destination.Check([.. Files.Select(file => file.Path)]);
            Array.ForEach(failureMap.FindEarlier(), Destination.RequireReplaceable);
        }

        if (Maps.FirstOrDefault() is { } map && !run.IsOnCluster)
        {
            run.Workers.RunInBackground(() => _ = map.Crs.System);
        }
    }

    public double Weight => outputs.SelectMany(output => output.Parts).Sum(part => part.Weight);

    private IEnumerable<OutputFile> Files => outputs.SelectMany(output => output.Files);

    private IEnumerable<OutputWriter> Maps => outputs.Select(output => output.Parts[0]).Where(writer => writer.IsMap);

    private IEnumerable<OutputFile> InWritingOrder =>
        outputs.OrderBy(output => output.Parts[0].IsWrittenLast).SelectMany(output => output.Files);

    private int FilesAtOnce => run.Memory.CountThatFits(BytesPerOpenFile, run.Threads);

    public static UsageException Collision(string path) =>
        new($"Two results would both be written to {path}; give them names that differ.");

    /// <summary>
    /// Loads GDAL while the headers are read and the job is built, if an output will need it. That also tells early
    /// that it is missing.
    /// </summary>
    public static void LoadGdalEarly(RunContext run)
    {
        bool IsWrittenByGdal(OutputParameter output) =>
            output.Kind is ParameterKind.RasterOutput or ParameterKind.LayerOutput
            && (output.FileName is not null
                || (run.Arguments.Has(output) && !TableFile.IsCsv(run.Arguments.Get(output))));

        IEnumerable<Parameter> declared = run.Declaration.Parameters.Concat(run.Declaration.Results);
        if (!run.IsOnCluster && declared.OfType<OutputParameter>().Any(IsWrittenByGdal))
        {
            run.Workers.RunInBackground(GdalLibrary.RequireDrivers);
        }
    }

    /// <summary>This must be called once all passes are over, before anything is written.</summary>
    public void Prepare()
    {
        foreach (OutputWriter writer in outputs.SelectMany(output => output.Parts))
        {
            writer.Records?.Prepare();
        }

        if (jobs.All(each => each.Job.State.FoundNoPoints))
        {
            throw jobs[0].Job.Inputs.NoPoints();
        }

        run.Progress.Begin("Writing");
    }

    /// <summary>Returns the files that the processes of a cluster can write side by side.</summary>
    public IWorkList Tiles() =>
        new TileWork([.. jobs.Select(each => each.Job)], outputs, staging) { MostAtOnce = FilesAtOnce };

    /// <summary>Writes whatever is not written yet, and gives all files their names.</summary>
    /// <param name="damagedFiles">The inputs that the run went on without.</param>
    public RunResult Write(IEnumerable<Failure> damagedFiles)
    {
        if (Maps.Any())
        {
            jobs[0].Job.Inputs.Memory.BeforeCellsAndFeatures(run.Workers);
        }

        outputs.ForEach(output => output.Parts[0].Gather?.Invoke());
        WriteAndWarn([.. InWritingOrder.Where(file => !file.IsIndex && !staging.IsSettled(file))]);
        WriteAll([.. Files.Where(file => file.IsIndex)]);
        outputs.ForEach(output =>
            output.Parts[0].Conclude(output.Parts, output.Files.Count(file => !file.IsIndex && IsWritten(file))));

        Failure[] failures =
        [
            .. damagedFiles.OrderBy(failure => failure.File, StringComparer.Ordinal),
            .. jobs.SelectMany(each => each.Job.Inputs.Failures),
        ];
        OutputFile[] written =
        [
            .. Files.Where(IsWritten).OrderBy(file => file.IsIndex),
            .. failureMap.Write(failures, outputs[0].Parts[0].Crs, staging),
        ];
        string text = string.Concat(outputs
            .Where(output => output.Parts[0].Name is null)
            .Select(output => output.Parts[0].TextOf(output.Parts)));
        run.Cancellation.ThrowIfCancellationRequested();
        string[] paths = [.. written.Select(file => file.Path)];
        run.Inputs.RequireUnchanged();
        HashSet<string> inputs = IdentifyInputs();
        string[] outdated = [.. outputs.SelectMany(output => new StaleFiles(run, output, staging, inputs).Settle())];
        staging.Publish(paths, outdated.Concat(failureMap.FindEarlier()).Except(paths));
        return new RunResult(ListOutputs(), paths, text, failures.Length, run.Progress.PointsDecoded)
        {
            Subject = jobs[0].Subject,
            VerticalUnitLength = Maps.FirstOrDefault(map => map.Crs.System is not null)?.Crs.VerticalUnitLength,
        };
    }

    private OutputFile[] Plan(OutputWriter[] parts)
    {
        try
        {
            OutputFile[] files = [.. parts[0].Plan(parts, staging)];
            if (parts.Length > 1 && (files.Length == 1 || files.Any(file => file.IsIndex)))
            {
                RequireOneSystem(parts);
            }

            return files;
        }
        catch (UsageException error) when (parts[0].Locate is { } locate)
        {
            error.Parameter ??= parts[0].Name?.Parameter;
            throw locate(error);
        }
    }

    /// <summary>Independent files may each have a system of their own, but one map or cloud cannot.</summary>
    private static void RequireOneSystem(OutputWriter[] parts)
    {
        CoordinateSystem[] systems = parts[0].IsMap || parts[0].Records is not null
            ? [.. parts.Select(part => part.Crs.System).OfType<CoordinateSystem>().Distinct()]
            : [];
        if (Array.Find(systems, system => !system.HasSameAxes(systems[0])) is { } other)
        {
            throw new JobException(
                $"{parts[0].Name!.Parameter} would hold data in {systems[0]} and in {other}; set working_crs, or name "
                + $"one file for each input with {OutputName.FileMark}.");
        }
    }

    private bool IsWritten(OutputFile file) => staging.Find(file.Path) is not null;

    /// <summary>
    /// Some warnings take decoding, which fills the time in which one thread writes a layer. A report quotes them.
    /// </summary>
    private void WriteAndWarn(OutputFile[] files)
    {
        using Workers.Prefetched<string[]> warnings = run.Workers.Prefetch<string[]>(() => [.. FindLateWarnings()]);
        if (outputs.All(output => output.Parts[0].IsWrittenBesideWarnings))
        {
            WriteAll(files);
            files = [];
        }

        Array.ForEach(warnings.Take(), run.Warn);
        WriteAll(files);
    }

    private void WriteAll(OutputFile[] files) => run.Workers.For(
        files.Length,
        index =>
        {
            if (!staging.TryReuse(files[index]))
            {
                staging.Write(files[index]);
            }

            run.Progress.Advance(files[index].Weight);
        },
        FilesAtOnce);

    private HashSet<string> IdentifyInputs() =>
        [.. run.Inputs.All.SelectMany(input => SideFiles.PartsOf(input).Prepend(input)).Select(Paths.Identity)];

    private void CheckOwnership()
    {
        foreach ((OutputWriter[] parts, OutputFile[] files) in outputs)
        {
            run.Workers.For(files.Length, index =>
                Ownership.Require(files[index].Path, isNamedByUser: files[index].Path == parts[0].Name?.FullPath));
        }
    }

    private void CheckPaths()
    {
        HashSet<string> inputs = IdentifyInputs();
        var taken = new HashSet<string>();
        foreach (string path in Files.Select(file => file.Path))
        {
            string[] parts = [path, .. SideFiles.PartsOf(path)];
            if (Array.Find(parts, part => inputs.Contains(Paths.Identity(part))) is { } input)
            {
                throw new UsageException($"{input} is an input, and inputs are never replaced; choose another output.");
            }

            if (!Array.TrueForAll(parts, part => taken.Add(Paths.Identity(part))))
            {
                throw Collision(path);
            }

            if (Directory.Exists(path))
            {
                throw new UsageException($"{path} is a folder; give the output the name of a file.");
            }
        }
    }

    private IEnumerable<string> FindLateWarnings()
    {
        if (Maps.Any(map => map.Crs.System is null))
        {
            yield return
                "The input states no coordinate system that can be used, so the results have none; input_crs sets one.";
        }

        foreach (string warning in jobs.SelectMany(job => job.LateWarnings)
            .Select(warn => warn())
            .OfType<string>())
        {
            yield return warning;
        }
    }

    private Dictionary<string, string> ListOutputs()
    {
        var listed = new Dictionary<string, string>();
        foreach (OutputParameter folder in run.Declaration.Parameters.OfType<OutputParameter>()
            .Where(output => output.Kind == ParameterKind.FolderOutput))
        {
            listed[folder.Name] = Path.GetFullPath(run.Arguments.Get(folder));
        }

        // The steps of a pipeline have outputs of their own, which the call does not declare.
        string[] declared =
            [.. run.Declaration.Parameters.Concat(run.Declaration.Results).Select(output => output.Name)];
        foreach (OutputWriter writer in outputs.Select(output => output.Parts[0])
            .Where(writer => declared.Contains(writer.Name?.Parameter)))
        {
            listed.TryAdd(writer.Name!.Parameter, writer.Location!);
        }

        return listed;
    }
}
