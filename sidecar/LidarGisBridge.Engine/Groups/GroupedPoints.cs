using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Expressions.Groups;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.Engine.Groups;

/// <summary>Some consecutive points of a saved piece.</summary>
internal readonly record struct Stretch(Piece Piece, int First, int Count);

/// <summary>
/// Whole groups, wherever their points lie: a merge sort on disk. Each block is saved sorted by group, with only the
/// columns wanted, and groups are then read back in batches. One of any size is read a window at a time.
/// </summary>
internal sealed class GroupedPoints : Collector
{
    private const int PointsInBatch = 400_000;

    private readonly PointStage points;
    private readonly Grouping grouping;
    private readonly string[] attributes;
    private readonly ColumnSet columns;
    private IReadOnlyList<Piece> saved = [];
    private Workers? workers;
    private int threads;

    /// <param name="points">If it streams, groups are in input order; if not, in the order of the chunks.</param>
    /// <param name="attributes">What the groups give, in this order.</param>
    /// <param name="reach">How far beyond the area of interest points still count; 0 cuts groups to the area.</param>
    public GroupedPoints(PointStage points, Grouping grouping, string[] attributes, double reach = 0)
    {
        (this.points, this.grouping, this.attributes) = (points, grouping, attributes);
        columns = PointFormula.ColumnsFor(attributes);
        IsCutToArea = reach == 0;
        Reads(points, reach, columns | grouping.Columns);
        if (grouping.Awaited is { } collector)
        {
            Awaits(collector);
        }

        if (grouping is CellGrouping { Extremes: { } extremes })
        {
            Uses(extremes);
        }
    }

    private bool IsCutToArea { get; }

    /// <summary>Whether groups must be whole, however far they go beyond the area of interest.</summary>
    public bool IgnoresArea { get; init; }

    public override bool SpansSurvey => IgnoresArea;

    public override Streaming Streaming => points.IsStreamable ? Streaming.Required : Streaming.Never;

    public override bool Wants(Box box) => grouping.Wants(box);

    public override ICollecting Begin() => new AtOnce(Save);

    public override void Merge(IReadOnlyList<Piece> pieces, Job job) =>
        (saved, workers, threads) = (pieces, job.Run.Workers, job.Run.Threads);

    /// <summary>Describes the groups that have points, on all threads, and lists them by rising key.</summary>
    public IEnumerable<(SortKey Key, T Value)> Describe<T>(Func<SortKey, IGroup, T> describe) => workers!
        .SelectAhead(InBatches(), batch => Describe(batch, describe), 2 * threads)
        .SelectMany(results => results);

    private void Save(Chunk chunk, PieceWriter pieces)
    {
        PointSet read = chunk.Read(points, chunk.Core);
        using PointSet owned = chunk.Block is null ? read.Within(chunk.Core) : read.Share();
        using PointSet inside = IsCutToArea && !IgnoresArea ? chunk.Area.Select(owned) : owned.Share();
        using var members = new Membership(inside.Count);
        grouping.Assign(inside, members);
        (SortKey Key, int Count)[] groups = members.Finish();
        if (groups.Length > 0)
        {
            using PointSet sorted = inside.Permute(members.Positions, columns);
            pieces.Write(Box.Empty, groups[0].Key.Major, sorted.Count, writer =>
            {
                sorted.ForEachColumn(columns, 0, sorted.Count, column => writer.Write(column));
                writer.WriteList<(SortKey, int)>(groups);
            });
        }
    }

    /// <summary>
    /// Merges the pieces' lists of groups. A list is loaded only when the order reaches its first key.
    /// </summary>
    private IEnumerable<(SortKey Key, Stretch Stretch)> InOrder()
    {
        var waiting = new Queue<(int Index, Piece Item)>(saved.Index().OrderBy(piece => piece.Item.Key));
        var open =
            new PriorityQueue<((SortKey Key, int Count)[] Groups, int Row, int First), (SortKey Key, int Piece)>();
        while (waiting.Count > 0 || open.Count > 0)
        {
            if (waiting.TryPeek(out var next)
                && (!open.TryPeek(out _, out var least) || next.Item.Key <= least.Key.Major))
            {
                Piece piece = waiting.Dequeue().Item;
                int skipped = piece.Count * columns.BytesPerPoint;
                var groups = (piece with { Offset = piece.Offset + skipped, Length = piece.Length - skipped })
                    .Read(reader => reader.ReadList<(SortKey Key, int Count)>());
                open.Enqueue((groups, 0, 0), (groups[0].Key, next.Index));
            }
            else if (open.TryDequeue(out var run, out var place))
            {
                int count = run.Groups[run.Row].Count;
                yield return (place.Key, new Stretch(saved[place.Piece], run.First, count));
                if (run.Row + 1 < run.Groups.Length)
                {
                    open.Enqueue(
                        (run.Groups, run.Row + 1, run.First + count), (run.Groups[run.Row + 1].Key, place.Piece));
                }
            }
        }
    }

    private IEnumerable<Group> WholeGroups()
    {
        Group? group = null;
        foreach ((SortKey key, Stretch stretch) in InOrder())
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
            using var windows = new WindowedGroup(large.Stretches, Load);
            return [(large.Key, describe(large.Key, windows))];
        }

        // A batch has consecutive keys, so it takes one stretch of each piece.
        Stretch[] joined = [.. batch.SelectMany(group => group.Stretches)
            .GroupBy(stretch => stretch.Piece, (IEqualityComparer<Piece>)ReferenceEqualityComparer.Instance)
            .Select(same => same.First() with { Count = same.Sum(stretch => stretch.Count) })];
        var shifts = new Dictionary<Piece, int>(ReferenceEqualityComparer.Instance);
        int loaded = 0;
        foreach (Stretch stretch in joined)
        {
            shifts[stretch.Piece] = loaded - stretch.First;
            loaded += stretch.Count;
        }

        using PointTable table = Load(joined);
        return [.. batch.Select(group => (group.Key, describe(group.Key, group.ChooseIn(table, shifts))))];
    }

    private PointTable Load(IReadOnlyList<Stretch> stretches)
    {
        using var set = new PointSet(stretches.Sum(stretch => stretch.Count), columns, points.Lattice);
        int at = 0;
        foreach ((Piece piece, int first, int count) in stretches)
        {
            using SafeFileHandle file = File.OpenHandle(piece.File);
            long columnStart = piece.Offset;
            set.ForEachColumn(columns, at, count, target =>
            {
                long width = target.Length / count;
                RandomAccess.Read(file, target, columnStart + first * width);
                columnStart += piece.Count * width;
            });
            at += count;
        }

        return new PointTable(set, attributes);
    }

    private sealed record Group(SortKey Key)
    {
        public List<Stretch> Stretches { get; } = [];

        public long Count { get; private set; }

        public void Add(Stretch stretch)
        {
            Stretches.Add(stretch);
            Count += stretch.Count;
        }

        public PointTable ChooseIn(PointTable table, Dictionary<Piece, int> shifts)
        {
            Span<int> rows = table.Choose((int)Count);
            foreach ((Piece piece, int first, int count) in Stretches)
            {
                Rows.FillSequence(rows[..count], shifts[piece] + first);
                rows = rows[count..];
            }

            return table;
        }
    }
}
