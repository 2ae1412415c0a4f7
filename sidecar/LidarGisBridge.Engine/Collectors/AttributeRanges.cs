using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>The least and greatest value of some attributes over a whole cloud; NaN where there is none.</summary>
internal sealed class AttributeRanges : Collector<ValueRange[]>
{
    private readonly PointStage points;
    private readonly string[] attributes;

    public AttributeRanges(PointStage points, params string[] attributes)
    {
        (this.points, this.attributes) = (points, attributes);
        Reads(points, 0, PointFormula.ColumnsFor(attributes));
    }

    /// <summary>Whether points outside the area of interest count.</summary>
    public bool IgnoresArea { get; init; } = true;

    public override bool SpansSurvey => IgnoresArea;

    public override Streaming Streaming => points.IsStreamable ? Streaming.Possible : Streaming.Never;

    public ValueRange this[string attribute] => Value[Array.IndexOf(attributes, attribute)];

    public override bool Wants(Box box) => points.MayHold(box);

    public override ITaskCollector Begin() => EachChunk((chunk, output) =>
    {
        // Points of the buffer will do no harm: a range does not mind repeats.
        PointSet read = chunk.Read(points, chunk.Core);
        using PointSet counted = IgnoresArea ? read.View() : chunk.Area.Select(read);
        ValueRange[] seen = [.. attributes.Select(name => ValueRange.Of(counted, name))];
        output.Write(Box.Empty, 0, 1, writer => writer.WriteList<ValueRange>(seen));
    });

    protected override ValueRange[] Merge(IReadOnlyList<PartialResult> results, IStageContext context) => results
        .Select(result => result.Read(reader => reader.ReadList<ValueRange>()))
        .Aggregate(
            Array.ConvertAll(attributes, _ => ValueRange.Empty),
            (all, next) => [.. all.Zip(next, (first, second) => first.Union(second))]);
}
