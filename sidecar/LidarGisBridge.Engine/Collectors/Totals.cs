using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>Sums over all chunks. They are of whole numbers, so that they do not depend on the chunks.</summary>
internal abstract class Totals(int count) : Collector
{
    private readonly Int128[] totals = new Int128[count];

    public Int128 this[int index] => totals[index];

    public override ICollecting Begin() => new AtOnce((chunk, pieces) =>
    {
        var sums = new Int128[totals.Length];
        Add(chunk, sums);
        pieces.Write(Box.Empty, 0, 1, writer => writer.WriteList<Int128>(sums));
    });

    public override void Merge(IReadOnlyList<Piece> pieces, Job job)
    {
        foreach ((int index, Int128 part) in pieces.SelectMany(
            piece => piece.Read(reader => reader.ReadList<Int128>()).Index()))
        {
            totals[index] += part;
        }
    }

    /// <summary>Adds what the chunk delivers.</summary>
    protected abstract void Add(Chunk chunk, Span<Int128> sums);
}
