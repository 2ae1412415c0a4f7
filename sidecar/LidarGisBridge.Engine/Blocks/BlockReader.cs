using System.Collections.Concurrent;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>Reads a survey for one pass. One decoding of a block serves all of the pass's views.</summary>
internal sealed class BlockReader(BlockStore store, Survey survey, IReadOnlyList<BlockView> views)
{
    private const int GateCount = 251;

    private readonly Lock[] gates = [.. Enumerable.Range(0, GateCount).Select(_ => new Lock())];
    private readonly ConcurrentDictionary<BlockView, bool> unplannedViews = [];

    /// <summary>The fields that are decoded for all views together.</summary>
    public PointFields Fields { get; } = views.Aggregate(PointFields.XY, (all, view) => all | view.Fields);

    /// <summary>The block in every view, in the order of the views.</summary>
    public CachedBlock[] AcquireAll(BlockAddress block) => Acquire(block, neededIn: null);

    /// <summary>
    /// The view's points in a region, edges included. Also says whether any passed the user's filter.
    /// </summary>
    /// <param name="affordable">The points that a chunk has memory for.</param>
    public PointSet Read(BlockView view, Box region, ColumnSet wanted, long affordable, out bool sawPoints)
    {
        long count = 0;
        Reading? ReadWithinBudget(BlockAddress block, bool waits)
        {
            RequireAsPlanned(region, Interlocked.Read(ref count), affordable);
            Reading? reading = TryRead(view, block, region, wanted, waits);
            Interlocked.Add(ref count, reading?.Part?.Count ?? 0);
            return reading;
        }

        BlockAddress[] blocks = [.. BlocksIn(region)];
        var readings = new Reading?[blocks.Length];
        try
        {
            // Neighbouring chunks want the same blocks. Waiting for each other's would make their threads take turns.
            store.Workers.For(blocks.Length, index => readings[index] = ReadWithinBudget(blocks[index], waits: false));
            for (int index = 0; index < blocks.Length; index++)
            {
                readings[index] ??= ReadWithinBudget(blocks[index], waits: true);
            }

            sawPoints = readings.Any(reading => reading?.SawPoints == true);
            BlockPart[] parts = [.. readings.Select(reading => reading?.Part).OfType<BlockPart>()];
            return BlockPart.Join(parts, wanted, survey.Lattice);
        }
        finally
        {
            Array.ForEach(readings, reading => reading?.Part?.Dispose());
        }
    }

    /// <summary>Notes that a view is read beyond the plan, so any of its blocks may be wanted again.</summary>
    public void NoteUnplannedRead(BlockView view) => unplannedViews[view] = true;

    /// <summary>Moves the blocks of a finished region to where they are to wait for their next use.</summary>
    public void PutAway(Box region, Func<Box, NextUse> nextUseOf)
    {
        foreach (BlockAddress block in BlocksIn(region))
        {
            NextUse use = nextUseOf(BoxOf(block));
            foreach (BlockView view in views)
            {
                store.PutAway(KeyOf(block, view), use, mayBeReadUnplanned: unplannedViews.ContainsKey(view));
            }
        }
    }

    private static BlockKey KeyOf(BlockAddress block, BlockView view) =>
        new(block.File.Stamp, block.Index, view.Identity);

    private static Box BoxOf(BlockAddress block) => block.File.Content.BoxOf(block.Index);

    private static bool MayTouch(BlockAddress block, Box region) => BoxOf(block).Intersects(region);

    /// <summary>
    /// Has the run plan again if the points are far more than it can afford, and than the headers suggest.
    /// </summary>
    private void RequireAsPlanned(Box region, long count, long affordable)
    {
        if (count > affordable && survey.FilesIn(region) is var files
            && files.Exists(file => file.Content.CanBeMeasured)
            && count > 1.3 * files.SelectMany(file => file.Parts)
                .Sum(part => part.PointCount * part.Box.Intersect(region).Area / part.Box.Area))
        {
            throw store.Remeasure(files);
        }
    }

    private IEnumerable<BlockAddress> BlocksIn(Box region) => survey.FilesIn(region)
        .SelectMany(file => file.Content.BlocksIn(region).Select(index => new BlockAddress(file, index)));

    /// <param name="neededIn">If decoding shows that the block lies outside this, it goes to the spill file.</param>
    private CachedBlock[] Acquire(BlockAddress block, Box? neededIn)
    {
        CachedBlock?[] found = [.. views.Select(view => store.TryAcquire(KeyOf(block, view)))];
        try
        {
            using PointColumns? decoded = found.Contains(null) ? store.DecodeForPass(survey, block, Fields) : null;
            bool isElsewhere = decoded is not null && neededIn is { } region && !MayTouch(block, region);
            for (int index = 0; index < found.Length; index++)
            {
                found[index] ??= store.Add(
                    KeyOf(block, views[index]), views[index].Extract(block.File.Content, decoded!), isElsewhere);
            }

            return [.. found.OfType<CachedBlock>()];
        }
        catch
        {
            Array.ForEach(found, acquired => acquired?.Dispose());
            throw;
        }
    }

    /// <summary>Returns null if another thread is decoding the block.</summary>
    private Reading? TryRead(BlockView view, BlockAddress block, Box region, ColumnSet wanted, bool waits)
    {
        CachedBlock? cached = store.TryAcquireCached(KeyOf(block, view)) ?? TryLoad(view, block, region, waits);
        if (cached is null)
        {
            return MayTouch(block, region) ? null : new Reading(null, SawPoints: false);
        }

        Box closed = region.Expand(survey.Lattice.X.Scale / 2);
        if (cached.Bounds.Intersects(closed))
        {
            return new Reading(new BlockPart(cached, block, closed, wanted), SawPoints: true);
        }

        using (cached)
        {
            return new Reading(null, SawPoints: cached.PassedFilter > 0);
        }
    }

    /// <summary>
    /// Returns null if another thread is decoding the block, or if the block proves to lie elsewhere.
    /// </summary>
    private CachedBlock? TryLoad(BlockView view, BlockAddress block, Box region, bool waits)
    {
        Lock gate = gates[(uint)(block.File.Number * 31 + block.Index) % GateCount];
        if (!gate.TryEnter(waits ? Timeout.Infinite : 0))
        {
            return null;
        }

        try
        {
            // Another thread may have learnt meanwhile where the block lies.
            return MayTouch(block, region) ? store.TryAcquire(KeyOf(block, view)) ?? Load(view, block, region) : null;
        }
        finally
        {
            gate.Exit();
        }
    }

    private CachedBlock? Load(BlockView view, BlockAddress block, Box region)
    {
        CachedBlock[] all = Acquire(block, region);
        CachedBlock? own = store.TryAcquireCached(KeyOf(block, view));
        Array.ForEach(all, acquired => acquired.Dispose());
        return own;
    }

    private sealed record Reading(BlockPart? Part, bool SawPoints);
}
