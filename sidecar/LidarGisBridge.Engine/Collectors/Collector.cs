using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>Gathers what one task finds: from its one chunk or, when streaming, from each of its blocks.</summary>
internal interface ICollecting : IDisposable
{
    void Add(Chunk chunk, PieceWriter pieces);

    /// <summary>Writes whatever has been held back.</summary>
    void Finish(PieceWriter pieces);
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
/// The end of a pass. It saves each task's result as pieces, and merges those in task order. That is the one mechanism
/// behind threads, resuming, and every value that belongs to the whole survey.
/// </summary>
internal abstract class Collector : Stage
{
    public virtual Streaming Streaming => Streaming.Never;

    /// <summary>Whether its value must be that of the whole survey, even in a run on an area.</summary>
    public virtual bool SpansSurvey => false;

    /// <summary>Whether it asks a raster for no other cells than those that the chunk owns.</summary>
    public virtual bool ReadsOwnedCells => false;

    /// <summary>When streaming, whether a file or block in this box can matter to it.</summary>
    public virtual bool Wants(Box box) => true;

    public abstract ICollecting Begin();

    /// <summary>Receives the pieces of all tasks, once the pass is over.</summary>
    public abstract void Merge(IReadOnlyList<Piece> pieces, Job job);

    /// <summary>For a collector that holds nothing back from one chunk to the next.</summary>
    protected sealed class AtOnce(Action<Chunk, PieceWriter> collect) : ICollecting
    {
        public void Add(Chunk chunk, PieceWriter pieces) => collect(chunk, pieces);

        public void Finish(PieceWriter pieces)
        {
        }

        public void Dispose()
        {
        }
    }
}
