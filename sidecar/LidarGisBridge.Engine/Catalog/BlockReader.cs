using System.Collections.Concurrent;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Catalog;

internal readonly record struct BlockAddress(SurveyFile File, int Index);

/// <summary>Reads a survey for one pass. One decoding of a block serves all of the pass's views.</summary>
internal sealed class BlockReader(Run run, Survey survey, IReadOnlyList<BlockView> views)
{
    private const int GateCount = 251;

    private readonly Lock[] gates = [.. Enumerable.Range(0, GateCount).Select(_ => new Lock())];
    private readonly ConcurrentDictionary<BlockView, bool> roaming = [];

    /// <summary>What is decoded.</summary>
    public PointFields Fields { get; } = views.Aggregate(PointFields.XY, (all, view) => all | view.Fields);

    /// <summary>Decodes a block, past the cache, and checks that its points are where they were said to be.</summary>
    public static PointColumns Decode(Run run, BlockAddress block, PointFields fields)
    {
        run.Cancellation.ThrowIfCancellationRequested();
        PointColumns decoded;
        try
        {
            decoded = block.File.Content.Dataset.Read(block.Index, fields | PointFields.XY);
        }
        catch (PointCloudException error) when (run.ContinuesOnError)
        {
            throw new Restart(() => run.Catalog.Exclude(block.File, error.Message));
        }

        run.Progress.CountDecoded(decoded.Count);
        return block.File.Content.Confirm(block.Index, decoded) && block.File.Box.Contains(block.File.Content.Box)
            ? decoded
            : throw new Restart(() => run.Catalog.Measure(block.File));
    }

    /// <summary>The block in every view, in the order of the views.</summary>
    public CachedBlock[] AcquireAll(BlockAddress block) => Acquire(block, neededIn: null);

    /// <summary>
    /// The view's points in a region, edges included. Also says whether any passed the user's filter.
    /// </summary>
    public PointSet Read(BlockView view, Box region, ColumnSet wanted, out bool sawPoints)
    {
        BlockAddress[] blocks = [.. BlocksIn(region)];
        var readings = new Reading?[blocks.Length];
        try
        {
            // Neighbouring chunks want the same blocks. Waiting for each other's would make their threads take turns.
            run.Workers.For(blocks.Length, index =>
                readings[index] = TryRead(view, blocks[index], region, wanted, waits: false));
            for (int index = 0; index < blocks.Length; index++)
            {
                readings[index] ??= TryRead(view, blocks[index], region, wanted, waits: true);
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

    /// <summary>Notes that a view is read beyond the plan, as across a lake, so no block of it is ever spent.</summary>
    public void NoteDetour(BlockView view) => roaming[view] = true;

    /// <summary>Moves the blocks of a finished region to where they are to wait for their next use.</summary>
    public void PutAway(Box region, Func<Box, NextUse> nextUseOf)
    {
        foreach (BlockAddress block in BlocksIn(region))
        {
            NextUse use = nextUseOf(BoxOf(block));
            foreach (BlockView view in views)
            {
                PutAway(KeyOf(block, view), use, mayComeBack: roaming.ContainsKey(view));
            }
        }
    }

    private static BlockKey KeyOf(BlockAddress block, BlockView view) =>
        new(block.File.Stamp, block.Index, view.Identity);

    private static Box BoxOf(BlockAddress block) => block.File.Content.BoxOf(block.Index);

    private static bool MayTouch(BlockAddress block, Box region) => BoxOf(block).Intersects(region);

    private IEnumerable<BlockAddress> BlocksIn(Box region) => survey.FilesIn(region)
        .SelectMany(file => file.Content.BlocksIn(region).Select(index => new BlockAddress(file, index)));

    private void PutAway(BlockKey key, NextUse use, bool mayComeBack)
    {
        if (use == NextUse.Late && run.Session.Blocks.TryRemove(key) is { } block)
        {
            Keep(key, block, isForLater: true)?.Dispose();
        }
        else if (use == NextUse.Never && mayComeBack)
        {
            // Off the shelf: in the cache it grows old and goes.
            TryAcquire(key)?.Dispose();
        }
        else if (use == NextUse.Never)
        {
            run.Session.Blocks.TryRemove(key)?.Points.Dispose();
            run.Shelf.Discard(key);
        }
    }

    /// <param name="neededIn">If decoding shows that the block lies outside this, it is shelved for later.</param>
    private CachedBlock[] Acquire(BlockAddress block, Box? neededIn)
    {
        CachedBlock?[] found = [.. views.Select(view => TryAcquire(KeyOf(block, view)))];
        try
        {
            using PointColumns? decoded = found.Contains(null) ? DecodeForViews(block) : null;
            bool isElsewhere = decoded is not null && neededIn is { } region && !MayTouch(block, region);
            for (int index = 0; index < found.Length; index++)
            {
                found[index] ??=
                    Keep(KeyOf(block, views[index]), views[index].Extract(block.File.Content, decoded!), isElsewhere);
            }

            return [.. found.OfType<CachedBlock>()];
        }
        catch
        {
            Array.ForEach(found, acquired => acquired?.Dispose());
            throw;
        }
    }

    private CachedBlock? TryAcquire(BlockKey key) => run.Session.Blocks.TryAcquire(key)
        ?? (run.Shelf.Take(key) is { } shelved ? run.Session.Blocks.Add(key, shelved) : null);

    private PointColumns DecodeForViews(BlockAddress block)
    {
        PointColumns decoded = Decode(run, block, survey.Digests is null ? Fields : Fields | PointFields.Context);
        survey.Digests?.Note(block, decoded);
        return decoded;
    }

    /// <summary>Into the cache, or onto the shelf if it is for a later chunk.</summary>
    private CachedBlock? Keep(BlockKey key, ViewedBlock viewed, bool isForLater)
    {
        if (isForLater && run.Shelf.TryPut(key, viewed))
        {
            viewed.Points.Dispose();
            return null;
        }

        return run.Session.Blocks.Add(key, viewed);
    }

    /// <summary>Null if another thread is at it.</summary>
    private Reading? TryRead(BlockView view, BlockAddress block, Box region, ColumnSet wanted, bool waits)
    {
        CachedBlock? cached = run.Session.Blocks.TryAcquire(KeyOf(block, view)) ?? TryLoad(view, block, region, waits);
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

    /// <summary>Null if another thread is at it, or if the block proves to lie elsewhere.</summary>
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
            return MayTouch(block, region) ? TryAcquire(KeyOf(block, view)) ?? Load(view, block, region) : null;
        }
        finally
        {
            gate.Exit();
        }
    }

    private CachedBlock? Load(BlockView view, BlockAddress block, Box region)
    {
        CachedBlock[] all = Acquire(block, region);
        CachedBlock? own = run.Session.Blocks.TryAcquire(KeyOf(block, view));
        Array.ForEach(all, acquired => acquired.Dispose());
        return own;
    }

    private sealed record Reading(BlockPart? Part, bool SawPoints);
}
