using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>Sums over all chunks. They are of whole numbers, so that they do not depend on the chunks.</summary>
internal abstract class Totals(int count) : Collector<Int128[]>
{
    public Int128 this[int index] => Value[index];

    public override ITaskCollector Begin() => EachChunk((chunk, output) =>
    {
        var sums = new Int128[count];
        Add(chunk, sums);
        output.Write(Box.Empty, 0, 1, writer => writer.WriteList<Int128>(sums));
    });

    protected override Int128[] Merge(IReadOnlyList<PartialResult> results, IStageContext context)
    {
        var totals = new Int128[count];
        foreach ((int index, Int128 part) in results.SelectMany(
            result => result.Read(reader => reader.ReadList<Int128>()).Index()))
        {
            totals[index] += part;
        }

        return totals;
    }

    /// <summary>Adds what the chunk delivers.</summary>
    protected abstract void Add(Chunk chunk, Span<Int128> sums);
}
