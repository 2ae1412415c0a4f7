using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Stages;

/// <summary>Gathers what one task finds: from its one chunk or, when streaming, from each of its blocks.</summary>
internal interface ITaskCollector : IDisposable
{
    void Add(Chunk chunk, PartialResultWriter output);

    /// <summary>Writes whatever has been held back.</summary>
    void Finish(PartialResultWriter output);
}

internal enum Streaming
{
    /// <summary>It needs chunks and buffers.</summary>
    Never,

    /// <summary>It streams, unless its pass reads chunks for another collector anyway.</summary>
    Possible,

    /// <summary>It must see whole blocks, each of one file.</summary>
    Required,
}

/// <summary>
/// The end of a pass. Each task saves partial results, and the collector merges them in task order. That is the one
/// mechanism behind threads, resuming, and every value that belongs to the whole survey.
/// </summary>
/// <remarks>This is the engine's view of it. A new collector derives from <see cref="Collector{T}"/>.</remarks>
internal abstract class Collector : Stage
{
    public virtual Streaming Streaming => Streaming.Never;

    /// <summary>
    /// Whether its value must be that of the whole survey, even in a run on an area. Only the passes that it depends on
    /// then go beyond the area.
    /// </summary>
    public virtual bool SpansSurvey => false;

    /// <summary>Whether its value can be used before it has run, because its pass only checks a guess.</summary>
    public virtual bool IsGuessed => false;

    /// <summary>
    /// Whether it needs the points in a box. A streaming pass skips the files and blocks that no collector needs.
    /// </summary>
    public virtual bool Wants(Box box) => true;

    /// <summary>Begins one task.</summary>
    public abstract ITaskCollector Begin();

    /// <summary>Takes the partial results of all tasks, once the pass is over.</summary>
    public abstract void Complete(IReadOnlyList<PartialResult> results, IStageContext context);

    /// <summary>Makes the task of a collector that holds nothing back from one chunk to the next.</summary>
    protected static ITaskCollector EachChunk(Action<Chunk, PartialResultWriter> collect) => new Stateless(collect);

    private sealed class Stateless(Action<Chunk, PartialResultWriter> collect) : ITaskCollector
    {
        public void Add(Chunk chunk, PartialResultWriter output) => collect(chunk, output);

        public void Finish(PartialResultWriter output)
        {
        }

        public void Dispose()
        {
        }
    }
}

/// <summary>A collector whose partial results merge into one value.</summary>
internal abstract class Collector<T> : Collector
{
    private StrongBox<T>? merged;

    /// <summary>The merged value. A stage that uses it must await the collector.</summary>
    public T Value => (merged ?? throw new InvalidOperationException($"{GetType().Name} has not run yet.")).Value!;

    public sealed override void Complete(IReadOnlyList<PartialResult> results, IStageContext context) =>
        merged = new StrongBox<T>(Merge(results, context));

    /// <param name="results">The partial results of all tasks, in task order.</param>
    protected abstract T Merge(IReadOnlyList<PartialResult> results, IStageContext context);
}
