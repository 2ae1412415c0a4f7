using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>A result of a job that the user gave a name to.</summary>
internal abstract class OutputWriter(OutputRequest request)
{
    /// <summary>The weight of writing a raster or a layer, where a pass over the points has 1.</summary>
    protected const double LightWork = 0.05;

    public Job Job => request.Job;

    public OutputName? Name => request.Name;

    public DataCrs Crs => request.Crs;

    /// <summary>Whether it is a raster or a layer with shapes, and so needs a coordinate system.</summary>
    public virtual bool IsMap => false;

    /// <summary>Whether it is compressed on all threads, and so best fills the time that other outputs leave.</summary>
    public virtual bool IsWrittenLast => false;

    /// <summary>Whether it neither quotes the run's warnings nor needs the threads that look for them.</summary>
    public virtual bool IsWrittenBesideWarnings => false;

    /// <summary>Its weight in the run's progress.</summary>
    public virtual double Weight => LightWork * Job.Weight;

    /// <summary>What the call reports as this output.</summary>
    public virtual string? Location => Name?.Pattern;

    /// <summary>Matches its files, if it has one for each tile and their boxes can be read.</summary>
    public virtual string? TilePattern => null;

    /// <summary>
    /// A sweep that all its files are written from. Files that need one cannot be divided among processes.
    /// </summary>
    public Action? Gather { get; protected set; }

    /// <summary>The reader of its points, if it is written from whole records.</summary>
    public RecordReader? Records { get; init; }

    /// <inheritdoc cref="OutputRequest.Locate"/>
    public Func<JobException, JobException>? Locate => request.Locate;

    /// <summary>Checks the name and lists the files, before any work is done.</summary>
    /// <param name="parts">The writers of this output in the jobs of all independent files.</param>
    public abstract IEnumerable<OutputFile> Plan(IReadOnlyList<OutputWriter> parts, Staging staging);

    /// <summary>Reads the box of a file that matches <see cref="TilePattern"/>.</summary>
    public virtual Box BoxOfTile(string path) => Box.Empty;

    /// <summary>Lists the files that are a part of the earlier result under its name, and of nothing else.</summary>
    public virtual IEnumerable<string> FindEarlierTiles() => [];

    /// <summary>What the user is shown instead, when it has no name.</summary>
    public virtual string TextOf(IReadOnlyList<OutputWriter> parts) => "";

    /// <summary>The run calls this when all its files are written, before they get their names.</summary>
    public virtual void Conclude(IReadOnlyList<OutputWriter> parts, int fileCount)
    {
    }

    /// <summary>The parts of the plane that a template gives a file each.</summary>
    protected List<Tile> TilesFor(OutputName template, double cellSize = 0)
    {
        Coverage coverage = Job.Inputs.Cover(Job.Area.Bounds.Expand(Job.Margin), 0, cellSize / 2);
        if (!template.IsPerFile)
        {
            return ChunkPlanner.TilesFor(Job.Run.Arguments, coverage) ?? throw new UsageException(
                $"{template.Parameter} names one file for each chunk, which needs a chunk_size; set that too.");
        }

        if (Job.Inputs.Points is null || (template.IsPerChunk && Job.Run.Arguments.Find(Common.ChunkSize) is not 0))
        {
            throw new UsageException(Job.Inputs.Points is null
                ? $"{OutputName.FileMark} needs point clouds as input; use {{ID}} and a chunk_size instead."
                : $"{template.Parameter} can have {OutputName.FileMark} beside a chunk's marks only when chunk_size "
                + "is 0.");
        }

        return Tiling.ByFile(coverage);
    }

    /// <summary>Groups the parts by the file that they go to. A plain name takes them all, whole.</summary>
    protected static IEnumerable<IGrouping<string, (T Part, Box Box)>> FilesOf<T>(
        IReadOnlyList<OutputWriter> parts, OutputName name, Func<T, double> cellSize)
        where T : OutputWriter
    {
        IEnumerable<(string Path, T Part, Box Box)> sources = parts.Cast<T>().SelectMany(part => name.IsPlain
            ? [(name.FullPath, part, Box.Everything)]
            : part.TilesFor(name, cellSize(part)).Select(tile => (name.For(tile), part, tile.Box)));
        var files = sources.GroupBy(source => source.Path, source => (source.Part, source.Box)).ToList();
        return name.IsPlain || files.Find(file => file.Count() > 1) is not { } shared
            ? files
            : throw OutputSet.Collision(shared.Key);
    }
}
