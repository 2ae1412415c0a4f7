using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>
/// The points of a cached block that lie in a region, until those of all blocks are counted and can be joined.
/// </summary>
internal sealed class BlockPart : IDisposable
{
    private readonly BlockAddress block;
    private readonly CachedBlock? held;
    private readonly PooledArray<int>? positions;
    private readonly PointSet? copy;

    /// <summary>
    /// Takes the block over. A small part is copied at once, since a region can graze more blocks than fit in memory.
    /// </summary>
    public BlockPart(CachedBlock cached, BlockAddress block, Box region, ColumnSet wanted)
    {
        this.block = block;
        var found = new PooledArray<int>(cached.Points.Count);
        Count = cached.Points.FindIn(region, found.Span);
        if (2 * Count > cached.Points.Count)
        {
            (held, positions) = (cached, found);
            return;
        }

        using (cached)
        using (found)
        {
            copy = Take(cached.Points, block, found.Span[..Count], wanted);
        }
    }

    public int Count { get; }

    /// <summary>A copy of a cached block's points, with their ids made whole.</summary>
    public static PointSet Take(PointSet cached, BlockAddress block, ReadOnlySpan<int> positions, ColumnSet wanted)
    {
        var taken = new PointSet(positions.Length, wanted, cached.Lattice);
        Gather(cached, block, positions, taken, 0);
        return taken;
    }

    public static PointSet Join(IReadOnlyList<BlockPart> parts, ColumnSet wanted, Lattice lattice)
    {
        var whole = PointSet.ForChunk(parts.Sum(part => (long)part.Count), wanted, lattice);
        int at = 0;
        foreach (BlockPart part in parts)
        {
            part.CopyTo(whole, at);
            at += part.Count;
        }

        return whole;
    }

    public void Dispose()
    {
        held?.Dispose();
        positions?.Dispose();
        copy?.Dispose();
    }

    private static void Gather(PointSet cached, BlockAddress block, ReadOnlySpan<int> positions, PointSet into, int at)
    {
        bool hasIds = cached.Columns.Has(PointFields.Id);
        into.Gather(cached, positions, at, hasIds ? PointFields.None : PointFields.Id);
        if (into.Columns.Has(PointFields.Id))
        {
            Span<long> ids = into.Columns.Id.Slice(at, positions.Length);
            CompleteIds(ids, block.File.FirstIdOf(block.Index), hasIds, positions);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CompleteIds(Span<long> ids, long first, bool hasIds, ReadOnlySpan<int> positions)
    {
        for (int index = 0; index < ids.Length; index++)
        {
            ids[index] = first + (hasIds ? ids[index] : positions[index]);
        }
    }

    private void CopyTo(PointSet whole, int at)
    {
        if (copy is null)
        {
            Gather(held!.Points, block, positions!.Span[..Count], whole, at);
        }
        else
        {
            whole.Place(copy, at);
        }
    }
}
