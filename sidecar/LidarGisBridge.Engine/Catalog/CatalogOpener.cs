using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// Opens the point clouds of a call, and keeps track of those that turn out to be damaged or misdescribed.
/// </summary>
internal sealed class CatalogOpener(Run run)
{
    private readonly Dictionary<int, Failure> failures = [];
    private CatalogFile?[] files = [];
    private int[] inputOfFile = [];
    private int misdescribedCount;

    public IReadOnlyCollection<Failure> Failures => failures.Values;

    public IEnumerable<SurveyFile> Sound =>
        files.Index().Where(file => file.Item is not null).Select(file => new SurveyFile(file.Index, file.Item!));

    /// <summary>All locations, sound or not. Their order numbers the points.</summary>
    public string Listing { get; private set; } = "";

    /// <summary>For an algorithm that inspects files: each of them, sound or not.</summary>
    public IReadOnlyList<InspectedFile> Inspected { get; private set; } = [];

    /// <summary>
    /// Opens the call's input, and after it those of the algorithm's own parameters that name clouds.
    /// </summary>
    public void Open(IReadOnlyList<string> input)
    {
        if (run.Declaration.InspectsFiles)
        {
            var inspected = new InspectedFile[input.Count];
            run.Workers.For(input.Count, number => inspected[number] = Inspect(input[number]));
            Inspected = inspected;
            return;
        }

        IReadOnlyList<string>[] inputs = [input, .. run.Declaration.FurtherInputs.Select(Resolve)];
        string[] locations = [.. inputs.SelectMany(each => each)];
        inputOfFile = [.. inputs.SelectMany((each, index) => Enumerable.Repeat(index, each.Count))];
        Listing = string.Join('\n', locations);
        files = new CatalogFile?[locations.Length];
        Func<CatalogFile, CatalogFile> filter = FilterOfFiles();
        run.Workers.For(files.Length, number => Guard(number, locations[number], () =>
            files[number] = filter(run.Session.Files.Open(locations[number], run.Cancellation))));
        run.Role.Recall(run);
        MeasureWhere(file => !file.HasBelievableBounds);
        if (files.Any(file => file?.Dataset is LasDataset { Reader.Compression.Layered: not null }))
        {
            run.Workers.Meanwhile(LayeredChunk.CompileDecoder);
        }
    }

    /// <summary>0 for a file of the call's input, then 1, 2 for <see cref="Declaration.FurtherInputs"/>.</summary>
    public int InputOf(int fileNumber) => inputOfFile[fileNumber];

    public void Use(IReadOnlyList<PointDataset> generated) =>
        files = [.. generated.Select(dataset => new CatalogFile(dataset))];

    /// <summary>
    /// Each restart wastes work, so a second wrong file has all the others measured too; but not by one node for a
    /// whole cluster.
    /// </summary>
    public void Measure(SurveyFile misdescribed)
    {
        bool measuresAll = ++misdescribedCount > 1 && !run.IsRestricted && !run.Role.IsShared;
        MeasureWhere(file => !file.IsMeasured && (measuresAll || file == misdescribed.Content));
    }

    public void Exclude(SurveyFile damaged, string message)
    {
        failures[damaged.Number] = new Failure(damaged.Name, damaged.Box, message);
        files[damaged.Number] = null;
    }

    /// <summary>One survey of all files, or one for each. None when the call has no point input.</summary>
    public List<Survey> Surveys()
    {
        SurveyFile[] sound = [.. Sound];
        if (sound.Length == 0)
        {
            return failures.Count == 0 ? [] : throw new JobException(failures.MinBy(pair => pair.Key).Value.Message);
        }

        CoordinateSystem? assumed = run.Arguments.Find(Common.InputCrs) is { } text
            ? CrsText.Parse(Common.InputCrs, text)
            : null;
        var whole = new Survey(sound, [.. failures.Values], new SurveyCrs(sound, assumed));
        bool independent = run.Arguments.Get(Common.IndependentFiles);
        SurveyChecks.Check(whole, run, independent);
        return independent
            ? [.. sound.Select(file => new Survey([file], [], new SurveyCrs([file], assumed)))]
            : [whole];
    }

    private InspectedFile Inspect(string location)
    {
        try
        {
            CatalogFile file = run.Session.Files.Open(location, run.Cancellation);
            return new InspectedFile(location, file.HasBelievableBounds ? file.Box : Box.Empty, file, null);
        }
        catch (PointCloudException error)
        {
            return new InspectedFile(location, StatedBox(location), null, error);
        }
    }

    private List<string> Resolve(PointCloudsParameter parameter)
    {
        var resolver = new InputResolver(run.Arguments.Get(Common.Recursive), run.Cancellation);
        List<string> locations = run.Arguments.Has(parameter) ? resolver.Resolve(run.Arguments.Get(parameter)) : [];
        run.Inputs.UnionWith([.. locations, .. resolver.Lists]);
        return locations;
    }

    private Func<CatalogFile, CatalogFile> FilterOfFiles()
    {
        var masks = new PassMasks(run.Cancellation);
        return run.Arguments.Find(Common.Filter) is { } flags && new ReadFilter(flags) is { RewritesFiles: true } filter
            ? file => new CatalogFile(new FilteredDataset(file.Dataset, filter, masks))
            : file => file;
    }

    private void MeasureWhere(Func<CatalogFile, bool> needsIt) => run.Workers.For(files.Length, number =>
    {
        if (files[number] is { } file && needsIt(file))
        {
            Guard(number, file.Dataset.Name, () => file.Measure((count, body) => run.Workers.For(count, body)));
        }
    });

    private void Guard(int number, string location, Action action)
    {
        try
        {
            action();
        }
        catch (PointCloudException error) when (run.ContinuesOnError)
        {
            var failure = new Failure(location, StatedBox(location), error.Message);
            lock (failures)
            {
                failures[number] = failure;
                files[number] = null;
            }
        }
    }

    /// <summary>A file that is cut short usually still has its header.</summary>
    private Box StatedBox(string location)
    {
        try
        {
            LasHeader header = new LasHeaderReader(Locations.Open(location, run.Cancellation), []).Read();
            return CatalogFile.IsBelievable(header.Bounds, header.PointCount)
                ? header.Bounds.ToBox().Expand(CatalogFile.SlackOf(header))
                : Box.Empty;
        }
        catch (PointCloudException)
        {
            return Box.Empty;
        }
    }
}
