using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Memory;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Sources;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>Gathers what the steps of one job open, make and ask for, and turns that into the job's plan.</summary>
internal sealed class JobBuilder
{
    private readonly SurveyCatalog catalog;
    private readonly Memo objects = new();
    private readonly List<PendingOutput> outputs = [];
    private readonly List<Func<string?>> lateWarnings = [];

    /// <summary>
    /// Texts that change when something does that the results depend on, other than arguments and points.
    /// </summary>
    private readonly List<string> dependencies = [];

    /// <param name="survey">Null for a job on rasters and layers alone.</param>
    public JobBuilder(RunContext run, MemoryLease memory, BlockStore blocks, SurveyCatalog catalog, Survey? survey)
    {
        (Run, this.catalog) = (run, catalog);
        Inputs = new JobInputs(run, memory, blocks, survey is null ? null : PointsOf(survey));
        Guesses = new Guesses(run, survey?.Files[0].Name);
        if (run.Arguments.Find(Common.Area) is { } area)
        {
            NoteInput(VectorReader.Split(area).Path);
        }
    }

    public RunContext Run { get; }

    public JobInputs Inputs { get; }

    public Guesses Guesses { get; }

    public IReadOnlyList<InspectedFile> InspectedFiles => catalog.Inspected;

    /// <summary>Whether a step has been given a length, which need not show in any stage's reach.</summary>
    public bool UsesLengths { get; set; }

    /// <inheritdoc cref="RunResult.Subject"/>
    public string? Subject { get; set; }

    public int OutputCount => outputs.Count;

    /// <summary>Whether the algorithm's <c>Build</c> has returned, so that points may be read.</summary>
    public bool IsBuilt { get; private set; }

    /// <summary>
    /// Builds the job. It is null if a sample has shown a guess wrong, so that it must be built anew.
    /// </summary>
    public JobOutputs? Build(Algorithm algorithm, Job? previous)
    {
        algorithm.Build(new Step(this, Run.Declaration, Run.Arguments, Inputs.Points));
        DataCrs CrsOfOutputs() => DataCrs.FirstKnown(outputs.Select(output => output.Crs()));
        Area area = Inputs.OpenArea(CrsOfOutputs);
        IsBuilt = true;
        if (!Guesses.PassSamples())
        {
            return null;
        }

        var job = new Job(Inputs, outputs.SelectMany(output => output.Stages), KeyOf(algorithm), previous);
        OutputWriter[] writers = [.. outputs.Select(output => output.WriterFor(job))];
        CheckGroundUnits(job, CrsOfOutputs, writers.Any(writer => writer.IsMap));
        if (area.IsRestricted)
        {
            Inputs.RequireOverlap(Run.Arguments.Has(Common.Area) ? "area" : "extent", area.Bounds, area.Intersects);
        }

        return new JobOutputs(job, writers, lateWarnings) { Subject = Subject };
    }

    public void Add(PendingOutput output) => outputs.Add(output);

    /// <summary>
    /// The warning is looked for once the points are read, since loading GDAL sooner would delay that.
    /// </summary>
    public void WarnLater(Func<string?> findWarning) => lateWarnings.Add(findWarning);

    public void DependsOn(string text) => dependencies.Add(text);

    /// <summary>
    /// Returns one object for equal keys, so that two steps use one stage instead of computing it twice.
    /// </summary>
    public T GetOrAdd<T>(object key, Func<T> create)
        where T : class => objects.GetOrAdd(key, create);

    /// <summary>Opens a further point input as a survey of its own.</summary>
    /// <param name="expected">The system of the step's other data.</param>
    public CatalogPoints OpenSurvey(string name, IReadOnlyList<string> sources, DataCrs expected) =>
        GetOrAdd((typeof(Survey), string.Join('\n', sources)), () =>
        {
            CatalogPoints points = PointsOf(catalog.FurtherSurvey(sources));
            RequireSamePlane(name, points.Crs, expected, "reproject it to that system first");
            Inputs.RequireOverlap(name, points.Survey.Box, box => points.Survey.FilesIn(box).Count > 0);
            Inputs.Add(points);
            DependsOn($"{points.Lattice}");
            return points;
        });

    public FileRaster OpenRaster(string path, DataCrs expected)
    {
        FileRaster raster = GetOrAdd((typeof(FileRaster), path), () =>
        {
            RasterReader reader = Run.GetOrAdd((typeof(RasterReader), path), () => new RasterReader(path));
            Run.AddInputs(reader.Files);
            DependsOn(string.Join(' ', reader.Files.Where(InputFiles.IsContent).Select(InputFiles.StampOf)));
            return new FileRaster(reader);
        });
        RequireSamePlane(path, raster.Crs, expected, "warp it to that system first");
        Inputs.RequireOverlap(path, raster.Bounds);
        Inputs.AddRaster(raster.Bounds);
        return raster;
    }

    /// <param name="crs">The system that the layer is to be read in.</param>
    /// <param name="needsPlaces">Whether a table without columns of coordinates is refused.</param>
    public FileFeatures OpenLayer(string source, DataCrs crs, bool needsPlaces = true) =>
        GetOrAdd((typeof(FileFeatures), source, crs, needsPlaces), () =>
        {
            NoteInput(VectorReader.Split(source).Path);
            var layer = new LayerFile(source, crs.System, needsPlaces);
            foreach (string warning in layer.Warnings)
            {
                Run.Warn(warning);
            }

            return new FileFeatures(layer);
        });

    /// <summary>Notes that the job's results depend on a file, and that no output may replace it.</summary>
    public void NoteInput(string path)
    {
        Run.AddInputs(path);
        DependsOn(Directory.Exists(path)
            ? $"{path} {Directory.GetLastWriteTimeUtc(path):O}"
            : new FileByteSource(path).Stamp);
    }

    private static void RequireSamePlane(string name, DataCrs crs, DataCrs expected, string wayOut)
    {
        if (crs.System is { } own && expected.System is { } other && !own.HasSamePlane(other))
        {
            throw new JobException($"{name} is in {own}, but the other data is in {other}; {wayOut}.");
        }
    }

    /// <summary>
    /// A job that writes no map is spared the loading of GDAL, unless its system looks wrong by its name.
    /// </summary>
    private void CheckGroundUnits(Job job, Func<DataCrs> crs, bool writesMap)
    {
        (Box data, bool hasPoints) = (Inputs.MainBox, Inputs.Points is not null);
        if (job.UsesDistances)
        {
            GroundUnits.RefuseDegrees(data, crs, hasPoints);
        }

        if (writesMap || Inputs.Points?.Survey.Crs.LooksLikeMercator == true)
        {
            WarnLater(() => GroundUnits.FindWarning(data, crs().System, hasPoints, UsesLengths || job.UsesDistances));
        }
    }

    private CatalogPoints PointsOf(Survey survey) =>
        new(survey, new Selection(Run.Arguments.Find(Common.Filter) is { } text ? PointFilter.Parse(text) : null, []));

    private ResumeKey KeyOf(Algorithm algorithm)
    {
        Survey? survey = Inputs.Points?.Survey;
        return ResumeKey.Of(
        [
            typeof(Job).Module.ModuleVersionId,
            algorithm.GetType().Module.ModuleVersionId,
            Run.Declaration.Id,
            Run.Arguments.Significant,
            survey?.Lattice,
            Run.HasIndependentFiles ? $"{survey?.Files[0].Number} {survey?.Files[0].Name}" : catalog.Listing,
            .. dependencies,
            .. Guesses.Values,
        ]);
    }
}
