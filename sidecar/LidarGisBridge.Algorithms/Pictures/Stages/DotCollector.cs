using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Pictures.Stages;

/// <summary>Reduces the dots of each block to a few values, and merges those.</summary>
internal abstract class DotCollector<T> : Collector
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

    public sealed override ICollecting Begin() => new AtOnce((chunk, pieces) =>
    {
        T[] values = Reduce(Source.Read(chunk));
        pieces.Write(Box.Empty, 0, 1, writer => writer.WriteList<T>(values));
    });

    public sealed override void Merge(IReadOnlyList<Piece> pieces, Job job) =>
        Merge(pieces.SelectMany(piece => piece.Read(reader => reader.ReadList<T>())));

    protected abstract T[] Reduce(IEnumerable<Dot> dots);

    protected abstract void Merge(IEnumerable<T> values);
}
