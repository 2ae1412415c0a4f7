using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Waveforms;

namespace LidarGisBridge.Engine.Jobs;

/// <summary>
/// An algorithm's view of a job while it builds its stages: its arguments, its inputs as stages, and its outputs. It is
/// the same whether the algorithm runs alone or as one step of a pipeline.
/// </summary>
/// <param name="earlier">In a pipeline, the steps before it by id.</param>
internal sealed class Step(
    Job job,
    Declaration declaration,
    Arguments arguments,
    PointStage? points,
    IReadOnlyDictionary<string, Step>? earlier = null)
{
    public const char ReferenceMark = '@';

    public Job Job => job;

    public Arguments Arguments => arguments;

    public StepOutputs Outputs { get; } = new(job, declaration, arguments);

    public bool HasPoints => points is not null;

    /// <summary>The cloud as the steps before left it; for a raster given as input, its cell centres.</summary>
    public PointStage Points => InputRaster() is { } raster
        ? CellCentres(raster)
        : points ?? throw new UsageException($"{declaration.Id} needs point clouds as input; add them to the call.");

    public Survey Survey => Points.Survey;

    /// <summary>
    /// The files that touch the area of interest. Those without points count when there is no such area.
    /// </summary>
    public IReadOnlyList<SurveyFile> Files =>
        [.. Survey.Files.Where(file => !job.Area.IsRestricted || job.Area.Intersects(file.Box))];

    /// <summary>The input, when it is a raster for an algorithm that takes either.</summary>
    public static string? RasterIn(Declaration declaration, Arguments arguments) =>
        declaration is { Reads: Reads.PointsOrRaster, Input: { } input }
        && arguments.Has(input)
        && arguments.Get(input) is [var only]
        && (InputResolver.IsRaster(only) || (only.StartsWith(ReferenceMark) && !Path.Exists(only)))
            ? only
            : null;

    public bool Has(Parameter parameter) => arguments.Has(parameter);

    public T Get<T>(Parameter<T> parameter)
        where T : notnull => arguments.Get(parameter);

    /// <summary>
    /// A number in the units of the data. A default meant for metres is converted, or else warned of.
    /// </summary>
    public double Get(NumberParameter parameter)
    {
        if (!Has(parameter) && parameter.DefaultMetres is { } metres)
        {
            return metres / UnitLength(parameter.Unit);
        }

        double value = arguments.Get(parameter);
        if (parameter.Unit is Unit.Length or Unit.Height && value == parameter.Default && value != 0)
        {
            job.Parts.LateWarnings.Add(() => UnitLength(parameter.Unit) is var length && length != 1
                ? $"The data is not in metres, but {parameter.Name} has its default of {value}, which is "
                    + $"{value * length:0.##} m here; {value / length:0.##} would be {value} m."
                : null);
        }

        return value;
    }

    /// <summary>Metres per unit of the data.</summary>
    public double UnitLength(Unit unit) => job.Survey?.Crs is { } crs && job.Parts.RasterCrs is null
        ? unit == Unit.Height ? crs.VerticalUnitLength : crs.UnitLength
        : job.Crs is { IsProjected: true } system ? system.UnitLength : 1;

    /// <summary>A raster with one band, from a file or an earlier step.</summary>
    public RasterStage Raster(InputParameter parameter) => SingleBand(Resolve(Get(parameter)), parameter.Name);

    /// <summary>
    /// The same, for a stage that reads far beyond its chunk: that is cheap in stored cells, and dear in points.
    /// </summary>
    public RasterStage StoredRaster(InputParameter parameter) => Raster(parameter) switch
    {
        FileRaster file => file,
        var computed => Store(computed),
    };

    /// <summary>The input of an algorithm that takes points or a raster, if it is a raster.</summary>
    public RasterStage? InputRaster() => RasterIn(declaration, arguments) is { } source && !RefersToPoints(source)
        ? SingleBand(Resolve(source), "input")
        : null;

    /// <summary>
    /// A raster with any number of bands, for a parameter that takes a raster or a layer; null for a layer.
    /// </summary>
    public RasterStage? RasterIfAny(InputParameter parameter)
    {
        string source = Get(parameter);
        bool isRaster = earlier is not null && source.StartsWith(ReferenceMark)
            ? earlier.GetValueOrDefault(source[1..])?.Outputs.Results.OfType<FeatureStage>().Any() != true
            : RasterReader.Recognizes(source);
        return isRaster ? Resolve(source) : null;
    }

    public FeatureStage Features(InputParameter parameter) =>
        Find<FeatureStage>(Get(parameter), "features") ?? job.Parts.OpenLayer(Get(parameter));

    /// <summary>An expression of the attributes of <paramref name="cloud"/>, checked now.</summary>
    public PointFormula Formula(TextParameter parameter, PointStage cloud) =>
        new(new ExpressionText(parameter.Name, Get(parameter)), cloud.AttributeNames);

    /// <summary>The points for which an optional expression is true.</summary>
    public PointStage Where(TextParameter parameter, PointStage cloud) =>
        Has(parameter)
            ? cloud.Where(new PointFilter(Get(parameter), Formula(parameter, cloud), Box.Everything))
            : cloud;

    /// <summary>
    /// A layer to read whole. In a job on layers alone, the first that has a coordinate system sets the job's.
    /// </summary>
    public LayerFile Layer(InputParameter parameter)
    {
        LayerFile layer = (Features(parameter) as FileFeatures)?.Layer ?? throw parameter.Refuse(
            Get(parameter), "a layer in a file");
        job.Parts.AssignedCrs ??= job.Survey is null ? layer.Crs : null;
        return layer;
    }

    /// <summary>A layer's polygons, or discs around its points.</summary>
    public Regions Regions(InputParameter parameter, double? radius = null)
    {
        LayerFile layer = Layer(parameter);
        Regions regions = job.Run.Share(
            (typeof(Regions), layer.Source, radius), () => new Regions(layer, radius));
        job.RequireOverlap(layer.Source, regions.Bounds);
        return regions;
    }

    /// <summary>
    /// The grid that covers a cloud. With the hull, its footprint can also tell which cells lie within it.
    /// </summary>
    public PointGrid GridOver(PointStage cloud, double cellSize, bool withHull = false, Point2 origin = default) =>
        job.Parts.FootprintOf(cloud, withHull).GridOf(new Grid(cellSize, origin.X, origin.Y));

    /// <summary>The grid and extent of a raster file, for a raster made from a cloud.</summary>
    public PointGrid GridLike(InputParameter template, PointStage cloud, bool withHull = false)
    {
        FileRaster raster = job.Parts.OpenRaster(Get(template));
        return new PointGrid(raster.Grid, job.Parts.FootprintOf(cloud, withHull)) { FixedExtent = raster.Extent };
    }

    public Extremes ExtremesOf(PointStage cloud) =>
        Share((typeof(Extremes), cloud), () => new Extremes(cloud, job.Parts));

    /// <summary>A point in each valid cell.</summary>
    public PointStage CellCentres(RasterStage raster) => Share(
        (typeof(RasterPoints), raster),
        () => new RasterPoints(raster, (job.Survey?.Box ?? job.Parts.Rasters[0].Domain).Center));

    /// <summary>The cloud in a form that streams: if it needs neighbours, as a pass of its own leaves it.</summary>
    public PointStage Store(PointStage cloud) =>
        cloud.IsStreamable ? cloud : Share((typeof(StoredPoints), cloud), () => new StoredPoints(cloud));

    /// <summary>The points of a few evenly spaced blocks of some files, as far as they touch a region.</summary>
    public PointSet Sample(
        PointStage cloud, IEnumerable<SurveyFile> files, Box region, PointFields fields, int blockCount) =>
        BlockSample.Read(job.Run, (CatalogPoints)cloud.Root, files, region, fields, blockCount);

    /// <summary>Once the work is done, warns of what a sample of the files shows, unless steps have changed that.
    /// </summary>
    public void WarnFromSample(PointStage cloud, PointFields fields, Func<PointSet, string?> findWarning)
    {
        const int BlockCount = 8;
        bool IsAsRead(PointStage stage) =>
            stage is not SelectedPoints && (stage.Writes.Fields & fields) == 0
                && (stage.Source is null || IsAsRead(stage.Source));

        if (cloud.Root is CatalogPoints && IsAsRead(cloud))
        {
            job.Parts.LateWarnings.Add(() =>
            {
                using PointSet sample = Sample(cloud, Files, job.Area.Bounds, fields, BlockCount);
                using PointSet inside = job.Area.Select(sample);
                return findWarning(inside);
            });
        }
    }

    /// <summary>
    /// The raster as a pass of its own leaves it, so that later stages need no buffer of points for it.
    /// </summary>
    public StoredRaster Store(RasterStage raster) => Outputs.Store(raster);

    /// <summary>For an output about one file as it is stored: all its blocks in order, on its own lattice.</summary>
    public void ReadInOrder(SurveyFile file, PointFields fields, Action<PointColumns> receive) =>
        ReadInOrder(
            file.Blocks.Count, block => BlockReader.Decode(job.Run, new BlockAddress(file, block), fields), receive);

    /// <summary>The same for a file that is inspected, whose header is not relied on.</summary>
    public void ReadInOrder(InspectedFile file, PointFields fields, Action<PointColumns> receive) =>
        ReadInOrder(file.Content!.Dataset.Blocks.Count, block => file.Content.Dataset.Read(block, fields), receive);

    /// <summary>Describes each of the files that are inspected, several at once.</summary>
    public T[] Inspect<T>(IReadOnlyList<InspectedFile> files, Func<InspectedFile, T> describe)
    {
        var results = new T[files.Count];
        job.Run.Progress.Plan(files.Count);
        job.Run.Workers.For(files.Count, index =>
        {
            results[index] = describe(files[index]);
            job.Run.Progress.Advance(1);
        });
        return results;
    }

    public WaveformReader WaveformsOf(SurveyFile file) =>
        new(Locations.Open(file.Name, job.Run.Cancellation), file.Header, job.Run.Cancellation);

    public T Share<T>(object key, Func<T> create)
        where T : class => job.Parts.Share(key, create);

    public void Warn(string message) => job.Run.Warn(message);

    private static RasterStage SingleBand(RasterStage raster, string name) => raster.Bands.Count == 1
        ? raster
        : throw new JobException($"{name} has {raster.Bands.Count} bands; give a raster with one.");

    private void ReadInOrder(int blockCount, Func<int, PointColumns> decode, Action<PointColumns> receive)
    {
        int atOnce = 4 * job.Run.Threads;
        foreach (PointColumns points in job.Run.Workers.SelectAhead(Enumerable.Range(0, blockCount), decode, atOnce))
        {
            using (points)
            {
                receive(points);
            }
        }
    }

    private bool RefersToPoints(string source) => source.StartsWith(ReferenceMark)
        && earlier?.GetValueOrDefault(source[1..])?.Outputs.Results.OfType<PointStage>().Any() == true;

    private RasterStage Resolve(string source) => Find<RasterStage>(source, "a raster") switch
    {
        null => job.Parts.OpenRaster(source),
        BinnedRaster { Overhangs: true } uncut => Store(uncut),
        var raster => raster,
    };

    /// <summary>Null unless the text is a reference to an earlier step.</summary>
    private T? Find<T>(string source, string kind)
        where T : Stage
    {
        if (earlier is null || !source.StartsWith(ReferenceMark))
        {
            return null;
        }

        Step step = earlier.GetValueOrDefault(source[1..]) ?? throw new UsageException(
            $"{source} names no earlier step; {Spelling.Suggest(source[1..], earlier.Keys, "give that step an id")}");
        return step.Outputs.Results.OfType<T>().FirstOrDefault()
            ?? throw new UsageException($"{source} does not give {kind}; refer to a step that does.");
    }
}
