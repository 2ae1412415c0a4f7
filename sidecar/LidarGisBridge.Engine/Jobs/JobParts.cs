using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Jobs;

/// <summary>What the steps of a job have opened, made and asked for while it was built.</summary>
internal sealed class JobParts(Job job)
{
    private readonly Dictionary<object, object> shared = [];
    private readonly List<FileRaster> rasters = [];
    private readonly List<string> facts = [];
    private int guessCount;

    public List<Product> Products { get; } = [];

    /// <summary>
    /// To be said once the points have been read, since asking GDAL for units sooner would hold that up.
    /// </summary>
    public List<Func<string?>> LateWarnings { get; } = [];

    public IReadOnlyList<FileRaster> Rasters => rasters;

    public CoordinateSystem? RasterCrs { get; private set; }

    /// <summary>Set by a step that corrects the survey's system. It then holds for all results of the job.</summary>
    public CoordinateSystem? AssignedCrs { get; set; }

    /// <summary>What results depend on beside the arguments and the point files.</summary>
    public IReadOnlyList<string> Facts => facts;

    public void AddFact(string fact) => facts.Add(fact);

    /// <summary>One object for equal keys, so that two steps share a stage instead of computing it twice.</summary>
    public T Share<T>(object key, Func<T> create)
        where T : class
    {
        if (!shared.TryGetValue(key, out object? value))
        {
            shared[key] = value = create();
        }

        return (T)value;
    }

    /// <summary>Guesses are told apart by their order, which must be the same whatever their values.</summary>
    public Guess<T> Guess<T>(T initial)
        where T : notnull
    {
        Dictionary<(string?, int), object> learnt =
            job.Run.Share(typeof(Guess<>), () => new Dictionary<(string?, int), object>());
        (string?, int) key = (job.Survey?.Files[0].Name, guessCount++);
        var guess = new Guess<T>(
            (T)learnt.GetValueOrDefault(key, initial), learnt.ContainsKey(key), actual => learnt[key] = actual);
        AddFact($"{guess.Value}");
        return guess;
    }

    public Footprint FootprintOf(PointStage points, bool withHull) => Share(
        (typeof(Footprint), points, withHull),
        () => new Footprint(points, withHull, Guess(Math.Max(points.Survey.Header.Bounds.MinY, points.Bounds.MinY))));

    public FileRaster OpenRaster(string path) => Share((typeof(FileRaster), path), () =>
    {
        NoteInput(path);
        RasterReader reader = job.Run.Share((typeof(RasterReader), path), () => new RasterReader(path));
        if (reader.Layout.Crs is { } own && job.Crs is { } expected && !own.HasSamePlane(expected))
        {
            throw new JobException(
                $"{path} is in {own}, but the other data is in {expected}; warp it to that system first.");
        }

        var raster = new FileRaster(reader);
        job.RequireOverlap(path, raster.Domain);
        RasterCrs ??= reader.Layout.Crs;
        rasters.Add(raster);
        return raster;
    });

    public FileFeatures OpenLayer(string source) => Share((typeof(FileFeatures), source), () =>
    {
        NoteInput(VectorReader.Split(source).Path);
        var layer = new LayerFile(source, job.Crs);
        if (layer.Warning is { } warning)
        {
            job.Run.Warn(warning);
        }

        return new FileFeatures(layer);
    });

    public string ReadText(string path) => TextFiles.Read(new FileByteSource(NoteInput(path)));

    public Area OpenArea()
    {
        if (job.Run.Arguments.Find(Common.Area) is { } source)
        {
            NoteInput(VectorReader.Split(source).Path);
        }

        return job.Run.Share(typeof(Area), () => Area.Of(job.Run.Arguments, () => job.Crs));
    }

    private string NoteInput(string path)
    {
        job.Run.Inputs.Add(path);
        facts.Add(
            Directory.Exists(path)
                ? $"{path} {Directory.GetLastWriteTimeUtc(path):O}"
                : new FileByteSource(path).Stamp);
        return path;
    }
}
