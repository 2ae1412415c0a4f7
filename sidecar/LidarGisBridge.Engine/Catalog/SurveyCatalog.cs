using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// Opens the point inputs of a call as surveys, and keeps track of the files that turn out to be damaged or
/// misdescribed. Files are numbered across all inputs, so no two points of a run have the same id.
/// </summary>
internal sealed class SurveyCatalog(RunContext run, FileCache cache)
{
    private readonly Dictionary<int, Failure> failures = [];
    private IReadOnlyList<PointInput> inputs = [new([], JoinsFirst: true)];
    private CatalogFile?[] files = [];
    private int[] inputOfFile = [];
    private int misdescribedCount;
    private int unevenCount;
    private StacSurveys? stac;

    public IReadOnlyCollection<Failure> Failures => failures.Values;

    /// <summary>The files of all inputs that can be read.</summary>
    public IEnumerable<SurveyFile> Readable => files.Index()
        .Where(file => file.Item is not null)
        .Select(file => new SurveyFile(file.Index, file.Item!) { InputNumber = inputOfFile[file.Index] });

    /// <summary>The locations of all files, readable or not. Their order numbers the points.</summary>
    public string Listing { get; private set; } = "";

    /// <summary>The files that an inspecting algorithm looks at, whether they can be read or not.</summary>
    public IReadOnlyList<InspectedFile> Inspected { get; private set; } = [];

    /// <summary>Reads the headers. <see cref="MeasureDoubtful"/> must follow.</summary>
    /// <param name="given">The call's <c>input</c>, then any others.</param>
    public void Open(IReadOnlyList<PointInput> given)
    {
        inputs = given;
        failures.Clear();
        List<string>[] resolved = [.. inputs.Select(Resolve)];
        string[] locations = [.. resolved.SelectMany(each => each)];
        if (run.Declaration.InspectsFiles)
        {
            var inspected = new InspectedFile[locations.Length];
            run.Workers.For(locations.Length, number => inspected[number] = Inspect(locations[number]));
            Inspected = inspected;
            return;
        }

        inputOfFile = [.. resolved.SelectMany((each, index) => Enumerable.Repeat(index, each.Count))];
        Listing = string.Join('\n', locations);
        files = new CatalogFile?[locations.Length];
        run.Workers.For(files.Length, number =>
            Guard(number, locations[number], () => files[number] = Open(locations[number])));
        Transform();
        Func<CatalogFile, CatalogFile> filter = FilterOfFiles();
        files = [.. files.Select(file => file is null ? null : filter(file))];
    }

    /// <summary>
    /// Asks catalogs for their tiles up to this far around the area of interest. Returns whether that adds any, in
    /// which case the inputs must be opened again.
    /// </summary>
    public bool Widen(double margin)
    {
        if (stac is not { MayLeaveOutTiles: true } || margin <= stac.Margin || run.Declaration.InspectsFiles)
        {
            return false;
        }

        stac.Margin = margin;
        return string.Join('\n', inputs.SelectMany(Resolve)) != Listing;
    }

    /// <summary>Measures the files whose headers cannot be right, or whose boxes are mostly empty.</summary>
    public void MeasureDoubtful()
    {
        MeasureWhere(file => !file.HasBelievableBounds || (file.IsSparse && file.CanBeMeasured && IsWanted(file)));
        if (files.Any(file => file?.Dataset is LasDataset { Reader.Compression.Layered: not null }))
        {
            run.Workers.RunInBackground(LayeredChunk.CompileDecoder);
        }
    }

    /// <summary>Takes datasets that an algorithm makes, in place of an input.</summary>
    public void Use(IReadOnlyList<PointDataset> generated)
    {
        files = [.. generated.Select(dataset => new CatalogFile(dataset))];
        inputOfFile = new int[files.Length];
    }

    /// <summary>
    /// Each restart wastes work, so a second wrong file has all the others measured too; but not by one node for a
    /// whole cluster.
    /// </summary>
    public void Measure(SurveyFile misdescribed)
    {
        bool measuresAll = ++misdescribedCount > 1 && !run.HasAreaOfInterest && !run.IsOnCluster;
        MeasureWhere(file => !file.IsMeasured && (measuresAll || file == misdescribed.Content));
    }

    /// <summary>Finds where the points of some files lie, after a chunk has held far more than was planned.</summary>
    public void MeasureUneven(IReadOnlyList<SurveyFile> uneven)
    {
        bool measuresAll = ++unevenCount > 2 && !run.HasAreaOfInterest;
        MeasureWhere(file => file.CanBeMeasured && (measuresAll || uneven.Any(each => each.Content == file)));
    }

    public void Exclude(SurveyFile damaged, string message)
    {
        failures[damaged.Number] = new Failure(damaged.Name, damaged.Box, message);
        files[damaged.Number] = null;
    }

    /// <summary>
    /// Returns the survey of the call's <c>input</c>, or one for each of its files if they are independent.
    /// </summary>
    public List<Survey> MainSurveys() => SurveyOf(input => input.JoinsFirst) switch
    {
        null => [],
        var whole when run.HasIndependentFiles =>
            [.. whole.Files.Select(file => new Survey([file], [], new SurveyCrs([file], whole.Crs.Assumed)))],
        var whole => [whole],
    };

    /// <summary>Returns the survey of a further input that was opened with these sources.</summary>
    public Survey FurtherSurvey(IReadOnlyList<string> sources)
    {
        PointInput wanted = inputs.First(input => !input.JoinsFirst && input.Sources.SequenceEqual(sources));
        return SurveyOf(input => ReferenceEquals(input, wanted))!;
    }

    private Survey? SurveyOf(Func<PointInput, bool> takes)
    {
        SurveyFile[] readable = [.. Readable.Where(file => takes(inputs[file.InputNumber]))];
        Failure[] damaged = [.. failures.Where(pair => takes(inputs[inputOfFile[pair.Key]]))
            .OrderBy(pair => pair.Key)
            .Select(pair => pair.Value)];
        if (readable.Length == 0)
        {
            return damaged.Length == 0 ? null : throw new JobException(damaged[0].Message);
        }

        CoordinateSystem? assumed = run.Arguments.Find(Common.InputCrs) is { } text
            ? CrsText.Parse(Common.InputCrs, text)
            : null;
        var survey = new Survey(readable, damaged, new SurveyCrs(readable, assumed));
        SurveyChecks.Check(survey, run);
        return survey;
    }

    /// <summary>A file's box is transformed with its points, so one that cannot be right is measured first.</summary>
    private void Transform()
    {
        if (!run.Arguments.Has(Common.WorkingCrs) && inputs.All(input => input.JoinsFirst))
        {
            return;
        }

        MeasureWhere(file => !file.HasBelievableBounds);
        var working = new WorkingCrs(run);
        bool IsMain(int number) => inputs[inputOfFile[number]].JoinsFirst;
        CatalogFile[] main = [.. files.Where((_, number) => IsMain(number)).OfType<CatalogFile>()];
        files = [.. files.Select((file, number) => file is null ? null : working.Apply(file, main, !IsMain(number)))];
    }

    /// <summary>A run on a small area of a large survey must not read the files elsewhere.</summary>
    private bool IsWanted(CatalogFile file) =>
        !run.HasAreaOfInterest || files.Length == 1 || file.Header.PointCount < 100_000;

    private CatalogFile Open(string location) => cache.Open(PackedTiles.Open(location, run), run.Cancellation);

    private InspectedFile Inspect(string location)
    {
        try
        {
            CatalogFile file = Open(location);
            return new InspectedFile(location, file.HasBelievableBounds ? file.Box : Box.Empty, file, null);
        }
        catch (PointCloudException error)
        {
            return new InspectedFile(location, StatedBox(location), null, error);
        }
    }

    private List<string> Resolve(PointInput input)
    {
        stac ??= new StacSurveys(run, tile => SurveyCrs.Interpret(Open(tile).Crs).System);
        var resolver = new InputResolver(run.Arguments.Get(Common.Recursive), stac, run.Cancellation);
        List<string> locations = resolver.Resolve(input.Sources);
        run.AddInputs([.. locations, .. resolver.Lists]);
        resolver.Warnings.ForEach(run.Warn);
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
            LasHeader header = new LasHeaderReader(PackedTiles.Open(location, run), []).Read();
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
