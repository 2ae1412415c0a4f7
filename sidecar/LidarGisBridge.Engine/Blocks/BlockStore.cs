using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>
/// Where a run gets decoded blocks. It hides where a block waits between two uses: in the session's cache, in the run's
/// spill file, or nowhere.
/// </summary>
internal sealed class BlockStore(RunContext run, SurveyCatalog catalog, BlockCache cache) : IDisposable
{
    private readonly BlockSpillFile spillFile = new(run.Memory.ForSpillFile);
    private readonly BlockDigests digests = new(run.Work);
    private readonly HashSet<Survey> digestedSurveys = [];

    public Workers Workers => run.Workers;

    /// <summary>Decodes a block, past the cache, and checks that its points are where they were said to be.</summary>
    public PointColumns Decode(BlockAddress block, PointFields fields)
    {
        run.Cancellation.ThrowIfCancellationRequested();
        PointColumns decoded;
        try
        {
            decoded = block.File.Content.Dataset.Read(block.Index, fields | PointFields.XY);
        }
        catch (PointCloudException error) when (run.ContinuesOnError)
        {
            throw new RestartException(() => catalog.Exclude(block.File, error.Message));
        }

        run.Progress.CountDecoded(decoded.Count);
        return block.File.Content.Confirm(block.Index, decoded) && block.File.Box.Contains(block.File.Content.Box)
            ? decoded
            : throw new RestartException(() => catalog.Measure(block.File));
    }

    /// <summary>
    /// Decodes a block for a pass, and keeps its digest if an output of the survey has asked for that.
    /// </summary>
    public PointColumns DecodeForPass(Survey survey, BlockAddress block, PointFields fields)
    {
        if (!digestedSurveys.Contains(survey))
        {
            return Decode(block, fields);
        }

        PointColumns decoded = Decode(block, fields | PointFields.Context);
        digests.Note(block, decoded);
        return decoded;
    }

    /// <summary>Decodes every field of a block, past the cache and on its file's own lattice.</summary>
    public PointSet DecodeRecords(BlockAddress block) =>
        new(Decode(block, PointFields.Stored), Lattice.Of(block.File.Header));

    /// <summary>Returns the exception to throw, which has the run plan again by where the files' points lie.</summary>
    public RestartException Remeasure(IReadOnlyList<SurveyFile> uneven) => new(() => catalog.MeasureUneven(uneven));

    /// <summary>Gets the same records through the cache, for output files that share the block.</summary>
    public CachedBlock AcquireRecords(BlockAddress block)
    {
        var key = new BlockKey(block.File.Stamp, block.Index, "whole records");
        return cache.TryAcquire(key)
            ?? cache.Add(key, new ViewedBlock(DecodeRecords(block), 0, block.File.Blocks[block.Index].PointCount));
    }

    /// <summary>Asks the passes to keep what an output needs to copy layers from the survey's files.</summary>
    public void KeepDigestsOf(Survey survey) => digestedSurveys.Add(survey);

    /// <inheritdoc cref="BlockDigests.TryRestore"/>
    public BlockDigest? TryRestoreDigest(BlockAddress block, PointColumns points, bool needsZ) =>
        digests.TryRestore(block, points, needsZ);

    /// <summary>Returns the block if it is in memory.</summary>
    public CachedBlock? TryAcquireCached(BlockKey key) => cache.TryAcquire(key);

    /// <summary>Returns the block if it is in memory or in the spill file.</summary>
    public CachedBlock? TryAcquire(BlockKey key) =>
        cache.TryAcquire(key) ?? (spillFile.Take(key) is { } spilled ? cache.Add(key, spilled) : null);

    /// <summary>
    /// Takes a block over. It is returned acquired, unless it is for later and went to the spill file.
    /// </summary>
    public CachedBlock? Add(BlockKey key, ViewedBlock block, bool isForLater)
    {
        if (isForLater && spillFile.TryPut(key, block))
        {
            block.Points.Dispose();
            return null;
        }

        return cache.Add(key, block);
    }

    /// <summary>Moves a block to where it is to wait for its next use.</summary>
    /// <param name="mayBeReadUnplanned">Whether a read that the plan does not know of could still want it.</param>
    public void PutAway(BlockKey key, NextUse use, bool mayBeReadUnplanned)
    {
        if (use == NextUse.Late && cache.TryRemove(key) is { } block)
        {
            Add(key, block, isForLater: true)?.Dispose();
        }
        else if (use == NextUse.Never && mayBeReadUnplanned)
        {
            // The cache drops the block in time, whereas the spill file would hold it until the run ends.
            TryAcquire(key)?.Dispose();
        }
        else if (use == NextUse.Never)
        {
            cache.TryRemove(key)?.Points.Dispose();
            spillFile.Discard(key);
        }
    }

    public void Dispose()
    {
        digests.Dispose();
        spillFile.Dispose();
    }
}
