using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>Reduces the dots of each block to a few values, and merges those.</summary>
internal abstract class DotCollector<T, TMerged> : Collector<TMerged>
    where T : unmanaged
{
    protected DotCollector(DotSource source)
    {
        Source = source;
        Reads(source.Points, 0, source.Columns);
    }

    public DotSource Source { get; }

    public sealed override Streaming Streaming => Streaming.Required;

    public sealed override bool Wants(Box box) => Source.Wants(box);

    public sealed override ITaskCollector Begin() => EachChunk((chunk, output) =>
    {
        T[] values = Reduce(Source.Read(chunk));
        output.Write(Box.Empty, 0, 1, writer => writer.WriteList<T>(values));
    });

    protected abstract T[] Reduce(IEnumerable<Dot> dots);

    protected abstract TMerged Merge(IEnumerable<T> values);

    protected sealed override TMerged Merge(IReadOnlyList<PartialResult> results, IStageContext context) =>
        Merge(results.SelectMany(result => result.Read(reader => reader.ReadList<T>())));
}
