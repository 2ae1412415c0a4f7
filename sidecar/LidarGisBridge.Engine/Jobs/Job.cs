using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Jobs;

/// <summary>A call's stages and outputs for one cloud. With independent files a run has a job for each.</summary>
internal sealed class Job
{
    private readonly Job? previous;
    private readonly List<Failure> failures = [];
    private readonly HashSet<Stage> prepared = [];
    private readonly HashSet<Stage> concluded = [];
    private readonly Dictionary<int, long> lastNumbers = [];
    private Area? area;

    public Job(Run run, Survey? survey, Job? previous)
    {
        Run = run;
        Survey = survey;
        this.previous = previous;
        PointFilter? filter = run.Arguments.Find(Common.Filter) is { } flags ? PointFilter.Parse(flags) : null;
        Points = survey is null ? null : new CatalogPoints(survey, new Selection(filter, []));
        Parts = new JobParts(this);
        run.Algorithm.Build(new Step(this, run.Declaration, run.Arguments, Points));

        Graph = new StageGraph(Parts.Products.SelectMany(product => product.Stages));
        Passes = [.. Graph.Passes.Select(pass => new Pass(this, pass.Collectors) { Streams = pass.Streams })];
        Region = Scope.Bounds.Expand(Passes.Sum(pass => pass.Margin));
        Coverage = Cover(Graph.Stages.Select(stage => stage.Spill).DefaultIfEmpty().Max(), Overhang, Scope);
        CheckUnits();
        if (Area.IsRestricted && !run.Arguments.Get(Common.IndependentFiles))
        {
            RequireOverlap(run.Arguments.Has(Common.Area) ? "area" : "extent", Area.Bounds, Area.Intersects);
        }
    }

    public Run Run { get; }

    /// <summary>Null for a job on rasters and layers alone.</summary>
    public Survey? Survey { get; }

    /// <summary>The survey's points that pass the user's filter.</summary>
    public CatalogPoints? Points { get; }

    public JobParts Parts { get; }

    public StageGraph Graph { get; }

    public IReadOnlyList<Pass> Passes { get; }

    public CoordinateSystem? Crs => Parts.AssignedCrs ?? Survey?.Crs.System ?? Parts.RasterCrs;

    public Area Area => area ??= Parts.OpenArea().Without(Survey?.Failures.Select(failure => failure.Box) ?? []);

    /// <summary>Where it computes: the area of interest, unless a value of the whole survey is needed.</summary>
    public Area Scope => Graph.Stages.Any(stage => stage is Collector { SpansSurvey: true }) ? Area.Everywhere : Area;

    /// <summary>The box of its scope, and around it what later passes need of earlier ones.</summary>
    public Box Region { get; }

    public Coverage Coverage { get; }

    /// <summary>Whether it writes rasters or layers, which have a coordinate system.</summary>
    public bool PlacesResults => Parts.Products.Any(product =>
        product is RasterProduct or FeatureProduct { Schema.Geometry: not GeometryKind.None });

    /// <summary>Its share of the run's progress.</summary>
    public double Weight => 1 + (Survey?.Header.PointCount ?? 0);

    public IReadOnlyList<Failure> Failures => [.. failures.OrderBy(failure => (failure.Box.MinY, failure.Box.MinX))];

    /// <summary>Whether it has read points and none passed the filter.</summary>
    public bool FoundNoPoints { get; private set; }

    /// <summary>The same for jobs whose tasks are the same, given the same files.</summary>
    public string Identity => field ??= WorkFolder.Hash(string.Join(
        '\n',
        typeof(Job).Module.ModuleVersionId,
        Run.Algorithm.GetType().Module.ModuleVersionId,
        Run.Declaration.Id,
        Run.Arguments.Fingerprint,
        Survey?.Lattice,
        Run.Arguments.Get(Common.IndependentFiles)
            ? $"{Survey?.Files[0].Number} {Survey?.Files[0].Name}"
            : Run.Catalog.Listing,
        string.Join('\n', Parts.Facts)));

    /// <summary>Stands for everything that the passes so far were computed from.</summary>
    public string History { get; private set; } = "";

    /// <summary>
    /// Beside <see cref="Identity"/>, stands for all that anything computed from now on can depend on.
    /// </summary>
    public string Premises => WorkFolder.Hash($"{History} {Survey?.StampOf(Box.Everything)} {Survey?.Failures.Count}");

    /// <summary>Where its tasks are saved.</summary>
    public string Folder => field ??= Run.Work.Subfolder(Identity);

    private double Overhang => Graph.Stages.Select(stage => stage.Overhang).DefaultIfEmpty().Max();

    /// <summary>
    /// Files, damaged ones included, and rasters; with results up to <paramref name="spill"/> from them.
    /// </summary>
    public Coverage Cover(double spill, double cellSize, Area? within = null)
    {
        Patch[] patches =
        [
            .. Survey?.Files.Select(file => new Patch(file.Box, file.Header.PointCount, file)) ?? [],
            .. Survey?.Failures.Select(failure => new Patch(failure.Box)) ?? [],
            .. Parts.Rasters.Select(raster => new Patch(raster.Domain)),
        ];
        patches = [.. patches.Where(patch => patch.Box.Area > 0)];

        // No raster reaches more than a cell beyond the data's box.
        Box data = Box.Around(
            patches.Select(patch =>
                patch.File is null ? patch.Box : patch.Box.Intersect(Points!.Bounds.Expand(Survey!.Lattice.X.Scale))));
        Box wanted = (within ?? Area).Bounds.Expand(Passes?.Sum(pass => pass.Margin) ?? 0)
            .Expand(Survey?.Lattice.X.Scale ?? 0);
        return new Coverage(patches, spill + cellSize, data.Expand(cellSize).Intersect(wanted));
    }

    public List<PlannedChunk> PlanChunks()
    {
        var workload = new Workload(
            Passes.Max(pass => pass.BytesPerPoint),
            Passes.Where(pass => pass.ReadsPoints).Select(pass => pass.Margin).DefaultIfEmpty().Max(),
            Graph.Stages.Min(stage => stage.FinestCell));
        return new ChunkPlanner(Run, Scope, workload, Passes.Sum(pass => pass.Margin)).Plan(Coverage);
    }

    /// <summary>
    /// Refuses an input that lies somewhere else than the data, which is usually a wrong coordinate system.
    /// </summary>
    public void RequireOverlap(string name, Box bounds, Func<Box, bool>? intersects = null)
    {
        Box[] data = [.. Survey?.Files.Select(file => file.Box) ?? Parts.Rasters.Select(raster => raster.Domain)];
        bool isChecked = !Run.Arguments.Get(Common.IndependentFiles) && (intersects is not null || !bounds.IsEmpty);
        if (isChecked && data.Any(box => !box.IsEmpty) && !data.Any(intersects ?? bounds.Intersects))
        {
            throw new JobException(
                $"{name} ({bounds}) does not touch the data ({Box.Around(data)}); check its place and coordinate "
                + "system.");
        }
    }

    public void Prepare(Pass pass)
    {
        foreach (Stage stage in pass.Stages.Where(prepared.Add))
        {
            stage.Prepare(this);
        }
    }

    public void Conclude(Pass pass, TaskLog total)
    {
        FoundNoPoints |= pass.ReadsPoints && !total.SawPoints && Survey!.Header.PointCount > 0;
        if (FoundNoPoints && !Run.Arguments.Get(Common.IndependentFiles))
        {
            throw NoPoints();
        }

        foreach (Stage stage in pass.Stages.Where(stage => !FoundNoPoints && concluded.Add(stage)))
        {
            stage.Conclude(new Tallies(total, Graph.IndexOf(stage), this));
        }
    }

    public JobException NoPoints() => new(Run.Arguments.Find(Common.Filter) is { } filter
        ? $"No point{(Area.IsRestricted ? " in the area" : "")} passes the filter '{filter}'; loosen it."
        : Area.IsRestricted
        ? "There are no points in the area; choose another."
        : "No point is left to write; loosen the conditions.");

    public void Record(string stamps) => History = WorkFolder.Hash($"{History} {stamps}");

    /// <summary>
    /// Pieces that a stage derives from whole passes. They are saved as a task's are, so that no process that goes on
    /// with the run has to go through the survey for them again.
    /// </summary>
    public IReadOnlyList<Piece> Derive(Stage stage, Action<PieceWriter> write)
    {
        string path = Path.Join(Folder, $"derived-{Graph.IndexOf(stage)}");
        string stamp = $"{Premises} {LastNumberBefore(stage)}";
        return SavedTask.TryLoad(path) is { } saved && saved.Stamp == stamp
            ? saved.Pieces
            : SavedTask.Compute(path, (pieces, _) => write(pieces), _ => stamp).Pieces;
    }

    /// <summary>The same for one value.</summary>
    public T DeriveValue<T>(Stage stage, Func<T> compute)
        where T : unmanaged =>
        Derive(stage, pieces => pieces.Write(Box.Empty, 0, 1, writer => writer.WriteValue(compute())))[0]
            .Read(reader => reader.ReadValue<T>());

    public void AddFailure(Failure failure)
    {
        lock (failures)
        {
            failures.Add(failure);
            area = Area.Without([failure.Box]);
        }
    }

    /// <summary>A chunk through which a collector can read more while it merges.</summary>
    public Chunk DetourFor(Collector collector) =>
        new(Passes.First(pass => pass.Roots.Contains(collector)), Box.Empty, new TaskLog());

    /// <summary>
    /// Numbers go on from one independent file to the next, so that they are unique in a merged layer.
    /// </summary>
    public long LastNumberBefore(Stage stage) => previous?.lastNumbers.GetValueOrDefault(Graph.IndexOf(stage)) ?? 0;

    public void SetLastNumber(Stage stage, long number)
    {
        lastNumbers[Graph.IndexOf(stage)] = number;
        Record($"{number}");
    }

    private void CheckUnits()
    {
        // Coordinates beyond 360 are not degrees, whatever the file says.
        bool usesDistances = Overhang > 0 || Passes.Any(pass => pass.Margin > 0);
        if (usesDistances && new Box(-360, -360, 360, 360).Contains(Coverage.Limit.Center.X, Coverage.Limit.Center.Y)
            && Crs is { IsGeographic: true })
        {
            throw new JobException(
                $"The data is in degrees ({Crs}), in which distances mean nothing; project it first.");
        }
    }
}
