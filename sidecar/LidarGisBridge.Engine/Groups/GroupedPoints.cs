using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Groups;

/// <summary>Some consecutive points of a saved partial result.</summary>
internal readonly record struct SavedRange(PartialResult Result, int First, int Count);

/// <summary>
/// Whole groups, wherever their points lie: a merge sort on disk. Each block is saved sorted by group, with only the
/// columns wanted, and groups are then read back in batches. One of any size is read a window at a time.
/// </summary>
internal sealed class GroupedPoints : Collector<(IReadOnlyList<PartialResult> Saved, IRuntime Runtime)>
{
    private const int PointsInBatch = 400_000;

    private readonly PointStage points;
    private readonly Grouping grouping;
    private readonly string[] attributes;
    private readonly ColumnSet columns;

    /// <param name="points">If it streams, groups are in input order; if not, in the order of the chunks.</param>
    /// <param name="attributes">What the groups give, in this order.</param>
    /// <param name="reach">How far beyond the area of interest points still count; 0 cuts groups to the area.</param>
    public GroupedPoints(PointStage points, Grouping grouping, string[] attributes, double reach = 0)
    {
        (this.points, this.grouping, this.attributes) = (points, grouping, attributes);
        columns = PointFormula.ColumnsFor(attributes);
        IsCutToArea = reach == 0;
        Reads(points, reach, columns | grouping.Columns);
        if (grouping.Used is { } collector)
        {
            Uses(collector);
        }
    }

    private bool IsCutToArea { get; }

    /// <summary>Whether groups must be whole, however far they go beyond the area of interest.</summary>
    public bool IgnoresArea { get; init; }

    public override bool SpansSurvey => IgnoresArea;

    public override Streaming Streaming => points.IsStreamable ? Streaming.Required : Streaming.Never;

    public override bool Wants(Box box) => grouping.Wants(box);

    public override ITaskCollector Begin() => EachChunk(Save);

    /// <summary>Describes the groups that have points, on all threads, and lists them by rising key.</summary>
    public IEnumerable<(SortKey Key, T Value)> Describe<T>(Func<SortKey, IGroup, T> describe) =>
        Value.Runtime.Workers.SelectAhead(InBatches(), batch => Describe(batch, describe), 2 * Value.Runtime.Threads)
            .SelectMany(results => results);

    protected override (IReadOnlyList<PartialResult>, IRuntime) Merge(
        IReadOnlyList<PartialResult> results, IStageContext context) => (results, context.Runtime);

    private void Save(Chunk chunk, PartialResultWriter output)
    {
        if (chunk.Block is null && !grouping.Wants(chunk.Core))
        {
            return;
        }

        PointSet read = chunk.Read(points, chunk.Core);
        using PointSet owned = chunk.Block is null ? read.Within(chunk.Core) : read.View();
        using PointSet inside = IsCutToArea && !IgnoresArea ? chunk.Area.Select(owned) : owned.View();
        using var members = new Membership(inside.Count);
        grouping.Assign(inside, members);
        (SortKey Key, int Count)[] groups = members.Finish();
        if (groups.Length > 0)
        {
            using PointSet sorted = inside.Permute(members.Positions, columns);
            output.Write(Box.Empty, groups[0].Key.Major, sorted.Count, writer =>
            {
                sorted.ForEachColumn(columns, 0, sorted.Count, column => writer.Write(column));
                writer.WriteList<(SortKey, int)>(groups);
            });
        }
    }

    /// <summary>
    /// Merges the partial results' lists of groups. A list is loaded only when the order reaches its first key.
    /// </summary>
    private IEnumerable<(SortKey Key, SavedRange Stretch)> InOrder()
    {
        var waiting =
            new Queue<(int Index, PartialResult Item)>(Value.Saved.Index().OrderBy(result => result.Item.Key));
        var open =
            new PriorityQueue<((SortKey Key, int Count)[] Groups, int Row, int First), (SortKey Key, int Result)>();
        while (waiting.Count > 0 || open.Count > 0)
        {
            if (waiting.TryPeek(out var next)
                && (!open.TryPeek(out _, out var least) || next.Item.Key <= least.Key.Major))
            {
                PartialResult result = waiting.Dequeue().Item;
                int skipped = result.Count * columns.BytesPerPoint;
                var groups = (result with { Offset = result.Offset + skipped, Length = result.Length - skipped })
                    .Read(reader => reader.ReadList<(SortKey Key, int Count)>());
                open.Enqueue((groups, 0, 0), (groups[0].Key, next.Index));
            }
            else if (open.TryDequeue(out var run, out var place))
            {
                int count = run.Groups[run.Row].Count;
                yield return (place.Key, new SavedRange(Value.Saved[place.Result], run.First, count));
                if (run.Row + 1 < run.Groups.Length)
                {
                    open.Enqueue(
                        (run.Groups, run.Row + 1, run.First + count), (run.Groups[run.Row + 1].Key, place.Result));
                }
            }
        }
    }

    private IEnumerable<Group> WholeGroups()
    {
        Group? group = null;
        foreach ((SortKey key, SavedRange stretch) in InOrder())
        {
            if (group is not null && group.Key != key)
            {
                yield return group;
                group = null;
            }

            (group ??= new Group(key)).Add(stretch);
        }

        if (group is not null)
        {
            yield return group;
        }
    }

    private IEnumerable<List<Group>> InBatches()
    {
        (List<Group> batch, long count) = ([], 0);
        foreach (Group group in WholeGroups())
        {
            if (count > 0 && count + group.Count > PointsInBatch)
            {
                yield return batch;
                (batch, count) = ([], 0);
            }

            batch.Add(group);
            count += group.Count;
        }

        if (count > 0)
        {
            yield return batch;
        }
    }

    private (SortKey, T)[] Describe<T>(List<Group> batch, Func<SortKey, IGroup, T> describe)
    {
        if (batch is [{ Count: > PointsInBatch } large])
        {
            using var windows = new WindowedGroup(large.Ranges, Load);
            return [(large.Key, describe(large.Key, windows))];
        }

        // A batch has consecutive keys, so it takes one stretch of each partial result.
        SavedRange[] joined = [.. batch.SelectMany(group => group.Ranges)
            .GroupBy(stretch => stretch.Result, (IEqualityComparer<PartialResult>)ReferenceEqualityComparer.Instance)
            .Select(same => same.First() with { Count = same.Sum(stretch => stretch.Count) })];
        var shifts = new Dictionary<PartialResult, int>(ReferenceEqualityComparer.Instance);
        int loaded = 0;
        foreach (SavedRange stretch in joined)
        {
            shifts[stretch.Result] = loaded - stretch.First;
            loaded += stretch.Count;
        }

        using PointTable table = Load(joined);
        return [.. batch.Select(group => (group.Key, describe(group.Key, group.ChooseIn(table, shifts))))];
    }

    private PointTable Load(IReadOnlyList<SavedRange> stretches)
    {
        using var set = new PointSet(stretches.Sum(stretch => stretch.Count), columns, points.Lattice);
        int at = 0;
        foreach ((PartialResult result, int first, int count) in stretches)
        {
            using FileStream file = new(result.File, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0);
            long columnStart = result.Offset;
            set.ForEachColumn(columns, at, count, target =>
            {
                long width = target.Length / count;
                file.Position = columnStart + first * width;
                file.ReadExactly(target);
                columnStart += result.Count * width;
            });
            at += count;
        }

        return new PointTable(set, attributes);
    }

    private sealed record Group(SortKey Key)
    {
        public List<SavedRange> Ranges { get; } = [];

        public long Count { get; private set; }

        public void Add(SavedRange stretch)
        {
            Ranges.Add(stretch);
            Count += stretch.Count;
        }

        public PointTable ChooseIn(PointTable table, Dictionary<PartialResult, int> shifts)
        {
            Span<int> rows = table.Choose((int)Count);
            foreach ((PartialResult result, int first, int count) in Ranges)
            {
                Rows.FillSequence(rows[..count], shifts[result] + first);
                rows = rows[count..];
            }

            return table;
        }
    }
}
