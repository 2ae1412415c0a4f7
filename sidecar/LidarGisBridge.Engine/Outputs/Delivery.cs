using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Native;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Engine.Outputs;

/// <param name="Parts">The product of each job.</param>
internal sealed record PlannedOutput(Product[] Parts, OutputFile[] Files);

/// <summary>All outputs of a run: checked before the work starts, written when it is over.</summary>
internal sealed class Delivery
{
    private const string FailuresSuffix = ".failed.gpkg";
    private const string FailuresLayer = "failed";

    /// <summary>What a file that is being written holds in memory, at most.</summary>
    private const long BytesPerOpenFile = 40 << 20;

    private readonly Run run;
    private readonly IReadOnlyList<Job> jobs;
    private readonly Staging staging;
    private readonly List<PlannedOutput> outputs = [];

    public Delivery(Run run, IReadOnlyList<Job> jobs)
    {
        this.run = run;
        this.jobs = jobs;
        staging = new Staging(run.Work);
        for (int index = 0; index < jobs.Max(job => job.Parts.Products.Count); index++)
        {
            Product[] parts = [.. jobs.Select(job => job.Parts.Products.ElementAtOrDefault(index)).OfType<Product>()];
            outputs.Add(new PlannedOutput(parts, Plan(parts)));
        }

        if (outputs.Count == 0)
        {
            string names =
                string.Join(" or ", run.Declaration.Parameters.OfType<OutputParameter>().Select(output => output.Name));
            throw new UsageException($"{run.Declaration.Id} has nothing to write; give it {names}.");
        }

        CheckPaths();
        if (!run.Role.IsGuest)
        {
            Destination.Check([.. Files.Select(file => file.Path)]);
            Array.ForEach(EarlierFailureMap(), Destination.RequireReplaceable);
        }

        if (jobs[0].PlacesResults && !run.Role.IsShared)
        {
            run.Workers.Meanwhile(() => _ = jobs[0].Crs);
        }
    }

    public double Weight => outputs.SelectMany(output => output.Parts).Sum(part => part.Weight);

    private IEnumerable<OutputFile> Files => outputs.SelectMany(output => output.Files);

    /// <summary>Rasters are compressed on all threads, so they best fill the time that the others leave.</summary>
    private IEnumerable<OutputFile> RastersLast =>
        outputs.OrderBy(output => output.Parts[0] is RasterProduct).SelectMany(output => output.Files);

    private string FailuresPath => OutputName.AnchorOf(run.Declaration, run.Arguments) + FailuresSuffix;

    private int FilesAtOnce => (int)Math.Clamp(run.Memory.ForChunks / BytesPerOpenFile, 1, run.Threads);

    public static UsageException Collision(string path) =>
        new($"Two results would both be written to {path}; give them names that differ.");

    /// <summary>
    /// Loads GDAL while the headers are read and the job is built, if an output will need it. That also tells early
    /// that it is missing.
    /// </summary>
    public static void Anticipate(Run run)
    {
        bool IsWrittenByGdal(OutputParameter output) =>
            output.Kind is ParameterKind.RasterOutput or ParameterKind.LayerOutput
            && (output.FileName is not null
                || (run.Arguments.Has(output) && !CsvLayer.IsOne(run.Arguments.Get(output))));

        IEnumerable<Parameter> declared = run.Declaration.Parameters.Concat(run.Declaration.Results);
        if (!run.Role.IsShared && declared.OfType<OutputParameter>().Any(IsWrittenByGdal))
        {
            run.Workers.Meanwhile(GdalLibrary.RequireDrivers);
        }
    }

    /// <summary>
    /// In a shared run, has tiles written as a pass is computed. Returns whether only the rest is left to write.
    /// </summary>
    public bool CompleteTiles()
    {
        if (jobs.All(job => job.FoundNoPoints))
        {
            throw jobs[0].NoPoints();
        }

        run.Progress.Begin("Writing");
        return !run.Role.IsShared
            || run.Role.Complete(run, new TileWork(jobs, outputs, staging) { MostAtOnce = FilesAtOnce });
    }

    public RunResult Write()
    {
        if (jobs[0].PlacesResults)
        {
            run.ReleasePoints();
        }

        outputs.ForEach(output => output.Parts[0].Gather?.Invoke());
        WriteAndWarn([.. RastersLast.Where(file => !file.IsIndex && !staging.IsSettled(file))]);
        WriteAll([.. Files.Where(file => file.IsIndex)]);
        outputs.ForEach(output =>
            output.Parts[0].Conclude(output.Parts, output.Files.Count(file => !file.IsIndex && IsWritten(file))));

        Failure[] failures =
        [
            .. run.Catalog.Failures.OrderBy(failure => failure.File, StringComparer.Ordinal),
            .. jobs.SelectMany(job => job.Failures),
        ];
        OutputFile[] written = [.. Files.Where(IsWritten).OrderBy(file => file.IsIndex), .. MapFailures(failures)];
        string text = string.Concat(outputs
            .Where(output => output.Parts[0].Name is null)
            .Select(output => output.Parts[0].TextOf(output.Parts)));
        run.Cancellation.ThrowIfCancellationRequested();
        string[] paths = [.. written.Select(file => file.Path)];
        staging.Publish(paths, EarlierFailureMap().Except(paths));
        return new RunResult(ListOutputs(), paths, text, failures.Length, run.Progress.PointsDecoded);
    }

    private OutputFile[] Plan(Product[] parts)
    {
        try
        {
            return [.. parts[0].Plan(parts, staging)];
        }
        catch (UsageException error) when (parts[0].Explain is { } explain)
        {
            throw explain(error.Message);
        }
    }

    private bool IsWritten(OutputFile file) => staging.Find(file.Path) is not null;

    /// <summary>
    /// Some warnings take decoding, which fills the time in which one thread writes a layer. A report quotes them.
    /// </summary>
    private void WriteAndWarn(OutputFile[] files)
    {
        using Workers.Offered<string[]> warnings = run.Workers.Offer<string[]>(() => [.. FindLateWarnings()]);
        if (outputs.All(output => output.Parts[0] is RasterProduct or FeatureProduct))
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

    private void CheckPaths()
    {
        HashSet<string> inputs = [.. run.Inputs.Select(Paths.Identity)];
        var taken = new HashSet<string>();
        foreach (string path in Files.Select(file => file.Path))
        {
            string identity = Paths.Identity(path);
            if (inputs.Contains(identity))
            {
                throw new UsageException($"{path} is an input, and inputs are never replaced; choose another output.");
            }

            if (!taken.Add(identity))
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
        if (jobs[0].PlacesResults && jobs[0].Crs is null)
        {
            yield return
                "The input states no coordinate system that can be used, so the results have none; input_crs sets one.";
        }

        foreach (string warning in jobs.SelectMany(job => job.Parts.LateWarnings)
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
        foreach (Product product in outputs.Select(output => output.Parts[0])
            .Where(product => declared.Contains(product.Name?.Parameter)))
        {
            listed.TryAdd(product.Name!.Parameter, product.Location!);
        }

        return listed;
    }

    /// <summary>The map of failures that an earlier run left, unless the user has added layers to its file.</summary>
    private string[] EarlierFailureMap() => FailuresPath is var path
        && GeoPackageUpdate.IsGeoPackage(path)
        && GeoPackageUpdate.TablesOf(path) is [FailuresLayer] ? [path] : [];

    private OutputFile[] MapFailures(Failure[] failures)
    {
        Array.ForEach(failures, failure => run.Warn($"Left out: {failure.Message}"));
        if (failures.Length == 0 || !run.Declaration.Parameters.OfType<OutputParameter>().Any(run.Arguments.Has))
        {
            return [];
        }

        var schema = new FeatureSchema(
            GeometryKind.Polygon, new Field("file", FieldType.Text), new Field("error", FieldType.Text));
        IEnumerable<Feature> rows = failures.Select(failure =>
            Feature.Of(
                failure.Box.IsEmpty ? [] : Shapes.PolygonOf(failure.Box.Corners).ToWkb(),
                failure.File,
                failure.Message));
        var file =
            new OutputFile(FailuresPath, path => FeatureProduct.Write(path, schema, rows, jobs[0], FailuresLayer));
        staging.Write(file);
        return [file];
    }
}
