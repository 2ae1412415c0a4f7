using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.PointClouds.Columns;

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
    public PointStage Points => RasterIn(declaration, arguments) is { } raster && !RefersToPoints(raster)
        ? Share((typeof(RasterPoints), raster), () => new RasterPoints(SingleBand(Resolve(raster), "input")))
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

    public FeatureStage Features(InputParameter parameter) =>
        Find<FeatureStage>(Get(parameter), "features") ?? job.Parts.OpenLayer(Get(parameter));

    /// <summary>An expression of the attributes of <paramref name="cloud"/>, checked now.</summary>
    public PointFormula Formula(TextParameter parameter, PointStage cloud) =>
        new(new ExpressionText(parameter.Name, Get(parameter)), cloud.AttributeNames);

    /// <summary>
    /// The grid that covers a cloud. With the hull, its footprint can also tell which cells lie within it.
    /// </summary>
    public PointGrid GridOver(PointStage cloud, double cellSize, bool withHull = false) =>
        job.Parts.FootprintOf(cloud, withHull).GridOf(new Grid(cellSize));

    /// <summary>
    /// The raster as a pass of its own leaves it, so that later stages need no buffer of points for it.
    /// </summary>
    public StoredRaster Store(RasterStage raster) => Outputs.Store(raster);

    /// <summary>For an output about one file as it is stored: all its blocks in order, on its own lattice.</summary>
    public void ReadInOrder(SurveyFile file, PointFields fields, Action<PointColumns> receive)
    {
        foreach (int[] blocks in Enumerable.Range(0, file.Blocks.Count).Chunk(4 * job.Run.Threads))
        {
            var decoded = new PointColumns[blocks.Length];
            job.Run.Workers.For(
                blocks.Length,
                index => decoded[index] = BlockReader.Decode(job.Run, new BlockAddress(file, blocks[index]), fields));
            Array.ForEach(decoded, receive);
            Array.ForEach(decoded, points => points.Dispose());
        }
    }

    public T Share<T>(object key, Func<T> create)
        where T : class => job.Parts.Share(key, create);

    public void Warn(string message) => job.Run.Warn(message);

    private static RasterStage SingleBand(RasterStage raster, string name) => raster.Bands.Count == 1
        ? raster
        : throw new JobException($"{name} has {raster.Bands.Count} bands; give a raster with one.");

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
