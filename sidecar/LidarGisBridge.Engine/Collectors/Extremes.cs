using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Stages.Sources;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>
/// The exact bounds of a cloud, for a grid that starts at its corner. Unfiltered, the headers' are taken and checked
/// along the way; any other cloud needs a pass of its own first. See <see cref="Stage.Uses"/>.
/// </summary>
internal sealed class Extremes : Collector
{
    private readonly PointStage points;
    private readonly Guess<Bounds>? guess;
    private Bounds? measured;

    public Extremes(PointStage points, JobParts parts)
    {
        this.points = points;
        if (points is CatalogPoints { Selection: { Filter: null, Narrowing: [] } })
        {
            Bounds stated = points.Survey.Header.Bounds;
            Lattice lattice = points.Lattice;
            guess = parts.Guess(lattice.BoundsOf(
                InSteps(lattice.X, stated.MinX, stated.MaxX),
                InSteps(lattice.Y, stated.MinY, stated.MaxY),
                InSteps(lattice.Z, stated.MinZ, stated.MaxZ)));
        }

        Reads(points, 0, PointFields.XYZ);
    }

    public bool IsGuessed => guess is not null;

    public Bounds Bounds => guess?.Value ?? measured!.Value;

    public override bool SpansSurvey => !IsGuessed;

    public override Streaming Streaming => points.IsStreamable ? Streaming.Possible : Streaming.Never;

    public override ICollecting Begin() => new AtOnce((chunk, pieces) =>
    {
        // Points of the buffer will do no harm: bounds do not mind repeats.
        PointColumns read = chunk.Read(points, chunk.Core).Columns;
        if (read.Count > 0)
        {
            Bounds seen = points.Lattice.BoundsOf(
                ColumnRange.Of(read.X), ColumnRange.Of(read.Y), ColumnRange.Of(read.Z));
            pieces.Write(Box.Empty, 0, 1, writer => writer.WriteValue(seen));
        }
    });

    public override void Merge(IReadOnlyList<Piece> pieces, Job job)
    {
        measured = pieces.Select(piece => piece.Read(reader => reader.ReadValue<Bounds>()))
            .DefaultIfEmpty()
            .Aggregate((all, next) => all.Union(next));
        if (guess is not null && !job.Scope.IsRestricted && measured != guess.Value)
        {
            throw guess.Correct(measured.Value);
        }
    }

    private static ColumnRange InSteps(Axis axis, double min, double max) =>
        new((int)Math.Round(axis.ToSteps(min)), (int)Math.Round(axis.ToSteps(max)));
}
