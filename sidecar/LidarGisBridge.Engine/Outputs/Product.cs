using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>A file that an output will consist of.</summary>
/// <param name="Write">
/// Writes it at a temporary path. False when it turns out to have no content, and is left out.
/// </param>
internal sealed record OutputFile(string Path, Func<string, bool> Write)
{
    /// <summary>Its share of the run's progress, unless it reports that itself.</summary>
    public double Weight { get; init; }

    /// <summary>Identifies what it is made from, if it takes long enough for a resumed run to reuse it.</summary>
    public Func<string>? Stamp { get; init; }

    /// <summary>What stages count while it is written. A run that reuses the file gets these counts back.</summary>
    public IReadOnlyList<TaskLog> Logs { get; init; } = [];

    /// <summary>Whether it lists other files of the output, and so is written after them.</summary>
    public bool IsIndex { get; init; }
}

/// <summary>A result of a job that the user gave a name to.</summary>
internal abstract class Product(Job job, OutputName? name, IReadOnlyList<Stage> stages)
{
    /// <summary>Writing a raster or a layer, beside 1 for a pass over the points.</summary>
    protected const double LightWork = 0.05;

    public Job Job => job;

    public OutputName? Name => name;

    /// <summary>What must have been computed before it can be written.</summary>
    public IReadOnlyList<Stage> Stages => stages;

    /// <summary>Its share of the run's progress.</summary>
    public virtual double Weight => LightWork * job.Weight;

    /// <summary>What the call reports as this output.</summary>
    public virtual string? Location => name?.Pattern;

    /// <summary>
    /// One sweep that all its files are then written from. With it, they cannot be shared out among processes.
    /// </summary>
    public Action? Gather { get; protected set; }

    /// <summary>In a pipeline: adds to a refusal of the name where in the file that name stands.</summary>
    public Func<string, UsageException>? Explain { get; set; }

    /// <summary>Checks the name and lists the files, before any work is done.</summary>
    /// <param name="parts">This product and its fellows in the jobs of the other independent files.</param>
    public abstract IEnumerable<OutputFile> Plan(IReadOnlyList<Product> parts, Staging staging);

    /// <summary>What the user is shown instead, when it has no name.</summary>
    public virtual string TextOf(IReadOnlyList<Product> parts) => "";

    /// <summary>Called when all its files are written, before they get their names.</summary>
    public virtual void Conclude(IReadOnlyList<Product> parts, int fileCount)
    {
    }

    /// <summary>The parts of the plane that a template gives a file each.</summary>
    protected List<Tile> TilesFor(OutputName template, double cellSize = 0)
    {
        Coverage coverage = job.Cover(0, cellSize / 2);
        if (!template.IsPerFile)
        {
            return ChunkPlanner.TilesFor(job.Run.Arguments, coverage) ?? throw new UsageException(
                $"{template.Parameter} names one file for each chunk, which needs a chunk_size; set that too.");
        }

        if (job.Survey is null || (template.IsPerChunk && job.Run.Arguments.Find(Common.ChunkSize) is not 0))
        {
            throw new UsageException(job.Survey is null
                ? $"{OutputName.FileMark} needs point clouds as input; use {{ID}} and a chunk_size instead."
                : $"{template.Parameter} can have {OutputName.FileMark} beside a chunk's marks only when chunk_size "
                + "is 0.");
        }

        return Tiling.ByFile(coverage);
    }

    /// <summary>Groups the parts by the file that they go to. A plain name takes them all, whole.</summary>
    protected static IEnumerable<IGrouping<string, (T Part, Box Box)>> FilesOf<T>(
        IReadOnlyList<Product> parts, OutputName name, Func<T, double> cellSize)
        where T : Product
    {
        IEnumerable<(string Path, T Part, Box Box)> pieces = parts.Cast<T>().SelectMany(part => name.IsPlain
            ? [(name.FullPath, part, Box.Everything)]
            : part.TilesFor(name, cellSize(part)).Select(tile => (name.For(tile), part, tile.Box)));
        var files = pieces.GroupBy(piece => piece.Path, piece => (piece.Part, piece.Box)).ToList();
        return name.IsPlain || files.Find(file => file.Count() > 1) is not { } shared
            ? files
            : throw Delivery.Collision(shared.Key);
    }
}
