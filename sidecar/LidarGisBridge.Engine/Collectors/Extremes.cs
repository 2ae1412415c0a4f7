using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>
/// The exact bounds of a cloud, for a grid that starts at its corner. Unfiltered, the headers' are taken and checked
/// along the way; any other cloud needs a pass of its own first. See <see cref="Stage.Uses"/>.
/// </summary>
internal sealed class Extremes : Collector<Bounds>
{
    private readonly PointStage points;
    private readonly Guess<Bounds>? guess;

    /// <param name="guessAt">Makes a guess that starts at a value.</param>
    public Extremes(PointStage points, Func<Bounds, Guess<Bounds>> guessAt)
    {
        this.points = points;
        if (points.IsWholeSurvey)
        {
            Bounds stated = points.Survey.Header.Bounds;
            Lattice lattice = points.Lattice;
            guess = guessAt(lattice.BoundsOf(
                InSteps(lattice.X, stated.MinX, stated.MaxX),
                InSteps(lattice.Y, stated.MinY, stated.MaxY),
                InSteps(lattice.Z, stated.MinZ, stated.MaxZ)));
        }

        Reads(points, 0, PointFields.XYZ);
    }

    public override bool IsGuessed => guess is not null;

    public Bounds Bounds => guess?.Value ?? Value;

    public override bool SpansSurvey => !IsGuessed;

    public override Streaming Streaming => points.IsStreamable ? Streaming.Possible : Streaming.Never;

    public override ITaskCollector Begin() => EachChunk((chunk, output) =>
    {
        // Points of the buffer will do no harm: bounds do not mind repeats.
        PointColumns read = chunk.Read(points, chunk.Core).Columns;
        if (read.Count > 0)
        {
            Bounds seen = points.Lattice.BoundsOf(
                ColumnRange.Of(read.X), ColumnRange.Of(read.Y), ColumnRange.Of(read.Z));
            output.Write(Box.Empty, 0, 1, writer => writer.WriteValue(seen));
        }
    });

    protected override Bounds Merge(IReadOnlyList<PartialResult> results, IStageContext context)
    {
        Bounds measured = results.Select(result => result.Read(reader => reader.ReadValue<Bounds>()))
            .DefaultIfEmpty()
            .Aggregate((all, next) => all.Union(next));
        bool isWrong = guess is not null && context.Region == Box.Everything && measured != guess.Value;
        return isWrong ? throw guess!.Correct(measured) : measured;
    }

    private static ColumnRange InSteps(Axis axis, double min, double max) =>
        new((int)Math.Round(axis.ToSteps(min)), (int)Math.Round(axis.ToSteps(max)));
}
