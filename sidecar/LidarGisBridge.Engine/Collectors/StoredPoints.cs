using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>
/// A cloud whose changes an earlier pass has saved. It is the files' points with those laid over them, so it streams,
/// and reading any region of it computes nothing again.
/// </summary>
internal sealed class StoredPoints : PointStage
{
    private readonly PointStage computed;
    private readonly PointChanges saved;

    public StoredPoints(PointStage computed)
        : base(computed.Origin!)
    {
        this.computed = computed;
        Sets(computed.Changes);
        Reads(computed.Origin!, 0, PointFields.Id);
        Awaits(saved = new PointChanges(computed));
    }

    public override Lattice Lattice => computed.Lattice;

    public override Box Bounds => computed.Bounds;

    public override bool IsStreamable => true;

    public override DataCrs Crs => computed.Crs;

    public override Needs Needs => base.Needs with { BytesPerPoint = 16 + 3 * Writes.BytesPerPoint };

    public override PointSet Compute(Chunk chunk, Box region)
    {
        PointSet points = chunk.Read(Source!, region);
        using var kept = new PooledArray<int>(points.Count);
        var parts = new List<PointSet>();
        int keptCount = 0;
        Box held = points.Region.Expand(2 * Lattice.X.Scale);
        foreach ((BlockAddress block, int first, int count) in Survey.RunsOf(points))
        {
            parts.Add(Match(block, held, points.Columns.Id.Slice(first, count), first, kept.Span[keptCount..]));
            keptCount += parts[^1].Count;
        }

        using PointSet changes = PointSet.Concatenate(parts, Writes, Lattice);
        parts.ForEach(part => part.Dispose());
        PointSet result = points.Select(kept.Span[..keptCount], points.Loaded.Except(Writes)).MoveTo(Lattice);
        result.Overlay(changes);
        return result;
    }

    protected override LasHeader Amend(LasHeader header) => computed.HeaderFor(header);

    /// <summary>
    /// The changes of those of a block's points that were not dropped, which are listed in <paramref name="kept"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PointSet Match(BlockAddress block, Box region, ReadOnlySpan<long> ids, int first, Span<int> kept)
    {
        using var buffer = new PooledArray<int>(block.File.Blocks[block.Index].PointCount + ids.Length);
        Span<int> rows = buffer.Span[..ids.Length];
        Span<int> rowOfPlace = buffer.Span[ids.Length..];
        using PointSet all = saved.LoadUnsorted(block, region, rowOfPlace);
        (long firstId, int count) = (block.File.FirstIdOf(block.Index), 0);
        for (int index = 0; index < ids.Length; index++)
        {
            int row = rowOfPlace[(int)(ids[index] - firstId)];
            (kept[count], rows[count]) = (first + index, row);
            count += row >= 0 ? 1 : 0;
        }

        return all.Permute(rows[..count]);
    }
}
