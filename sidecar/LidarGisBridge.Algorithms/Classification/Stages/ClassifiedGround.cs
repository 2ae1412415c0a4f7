using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>Points with class 2 where a filter finds ground, and class 1 where they had it and it does not.</summary>
internal sealed class ClassifiedGround : BufferedStage
{
    public const string Rule =
        "Points found get class 2, and other points that had it get class 1; all other classes stay. The log gives "
        + "the share of ground.";

    public static readonly FlagParameter LastReturns = new("last_returns", "Only last returns")
    {
        Help = "Only the last return of a pulse can be ground.",
        Default = true,
        IsAdvanced = true,
    };

    private const string CandidateCount = "candidates";

    private readonly GroundFilter filter;
    private readonly HashSet<int>? files;
    private readonly Guess<bool> onlyLast;
    private readonly Extremes? extremes;

    /// <param name="files">By number, the files whose classes may change; null for all.</param>
    public ClassifiedGround(Step step, PointStage points, GroundFilter filter, HashSet<int>? files = null)
        : base(
            points, filter.Reach, PointFields.XYZ | PointFields.Returns | PointFields.Classification | PointFields.Id)
    {
        (this.filter, this.files) = (filter, files);
        onlyLast = step.Guess(step.Get(LastReturns));
        Sets(PointFields.Classification);
        if (filter.NeedsBounds)
        {
            Uses(extremes = step.ExtremesOf(points));
        }
    }

    public override Needs Needs =>
        base.Needs with { BytesPerPoint = 30 + filter.BytesPerPoint, FinestCell = filter.FinestCell };

    public override void Conclude(Counters counters)
    {
        if (onlyLast.Value && counters[CandidateCount] == 0)
        {
            throw onlyLast.Correct(false);
        }

        if (onlyLast.IsCorrected)
        {
            counters.Warn(
                "No point is a last return, so return numbers are unpopulated or filtered out; all points were tried.");
        }

        Reclassified.Report(counters, "ground");
    }

    protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
    {
        using var isGround = new PooledArray<bool>(around.Count);
        Find(chunk, around, isGround.Span);
        ReadOnlySpan<bool> found = isGround.Span;
        ReadOnlySpan<long> ids = result.Columns.Id;
        Span<byte> classes = result.Columns.Classification;
        for (int index = 0; index < classes.Length; index++)
        {
            if (files?.Contains(SurveyFile.NumberOf(ids[index])) != false)
            {
                classes[index] = Reclassified.Of(classes[index], found[places[index]], PointClasses.Ground);
            }
        }

        Reclassified.Count(chunk, this, result, PointClasses.Ground);
    }

    private void Find(Chunk chunk, PointSet around, Span<bool> isGround)
    {
        using var buffer = new PooledArray<int>(around.Count);
        ReadOnlySpan<int> places = buffer.Span[..ChooseCandidates(around.Columns.Returns, buffer.Span)];
        using PointSet candidates = around.Select(places, PointFields.XYZ | PointFields.Returns);
        using var verdicts = new PooledArray<bool>(places.Length);
        Span<bool> found = verdicts.Span;
        found.Clear();
        isGround.Clear();
        chunk.Count(this, CandidateCount, places.Length);
        if (places.Length > 0)
        {
            filter.Find(candidates, extremes?.Bounds ?? default, found, chunk.Cancellation);
        }

        for (int index = 0; index < places.Length; index++)
        {
            isGround[places[index]] = found[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseCandidates(ReadOnlySpan<byte> returns, Span<int> places)
    {
        (int compared, int count) = (onlyLast.Value ? 15 : 0, 0);
        for (int index = 0; index < returns.Length; index++)
        {
            places[count] = index;
            count += ((returns[index] ^ returns[index] >> 4) & compared) == 0 ? 1 : 0;
        }

        return count;
    }
}
