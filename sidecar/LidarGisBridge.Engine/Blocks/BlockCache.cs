using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Blocks;

/// <param name="File">The file's name and stamp, so that a changed file finds nothing.</param>
/// <param name="View">Which points and columns of the block are meant, and on which lattice.</param>
internal readonly record struct BlockKey(string File, int Block, string View);

/// <summary>Decoded points of one block. Dispose it to hand it back to the cache.</summary>
internal sealed class CachedBlock(BlockCache cache, BlockKey key, ViewedBlock block) : IDisposable
{
    /// <summary>The bytes that an entry's own objects take, which count even if it has no points.</summary>
    private const int Overhead = 512;

    public BlockKey Key => key;

    public ViewedBlock Content => block;

    /// <summary>
    /// The points, which readers must not change. Their ids, if any, count from the block's first point.
    /// </summary>
    public PointSet Points => block.Points;

    public int PassedFilter => block.PassedFilter;

    public int DecodedCount => block.DecodedCount;

    public Box Bounds { get; } = block.Points.Bounds;

    public long ByteCount { get; } = block.Points.ByteCount + Overhead;

    public int Users { get; set; } = 1;

    public LinkedListNode<CachedBlock>? Place { get; set; }

    public void Dispose() => cache.Release(this);
}

/// <summary>Keeps decoded blocks for neighbouring chunks and later runs. It drops the longest unused first.</summary>
internal sealed class BlockCache
{
    private readonly Lock gate = new();
    private readonly Dictionary<BlockKey, CachedBlock> blocks = [];
    private readonly LinkedList<CachedBlock> unused = [];
    private readonly Dictionary<object, (long Bytes, long Decoded)> allowances = [];
    private long decodedCount;

    public long ByteCount { get; private set; }

    /// <summary>
    /// Each run says how much it wants kept, 0 when it ends, and the cache holds the most that any wants.
    /// </summary>
    /// <param name="decoded">A limit on the points of the whole blocks, however few of them a view keeps.</param>
    public void Allow(object owner, long byteCount, long decoded = long.MaxValue)
    {
        lock (gate)
        {
            allowances[owner] = (byteCount, decoded);
            if (byteCount == 0 || decoded == 0)
            {
                allowances.Remove(owner);
            }

            Trim();
        }
    }

    public CachedBlock? TryAcquire(BlockKey key)
    {
        lock (gate)
        {
            if (blocks.TryGetValue(key, out CachedBlock? block) && block.Users++ == 0)
            {
                unused.Remove(block.Place!);
            }

            return block;
        }
    }

    /// <summary>Takes the points over, and returns them acquired.</summary>
    public CachedBlock Add(BlockKey key, ViewedBlock viewed)
    {
        var block = new CachedBlock(this, key, viewed);
        lock (gate)
        {
            if (TryAcquire(key) is { } existing)
            {
                viewed.Points.Dispose();
                return existing;
            }

            blocks.Add(key, block);
            ByteCount += block.ByteCount;
            decodedCount += block.DecodedCount;
            return block;
        }
    }

    /// <summary>Hands over a block that nobody is using, and forgets it.</summary>
    public ViewedBlock? TryRemove(BlockKey key)
    {
        lock (gate)
        {
            if (blocks.GetValueOrDefault(key) is not { Users: 0 } block)
            {
                return null;
            }

            Remove(block);
            return block.Content;
        }
    }

    public void Release(CachedBlock block)
    {
        lock (gate)
        {
            if (--block.Users == 0)
            {
                block.Place = unused.AddLast(block);
                Trim();
            }
        }
    }

    private void Trim()
    {
        bool IsAllowed((long Bytes, long Decoded) limit) => ByteCount <= limit.Bytes && decodedCount <= limit.Decoded;
        while (!allowances.Values.Any(IsAllowed) && unused.First?.Value is { } oldest)
        {
            Remove(oldest);
            oldest.Points.Dispose();
        }
    }

    private void Remove(CachedBlock block)
    {
        unused.Remove(block.Place!);
        blocks.Remove(block.Key);
        ByteCount -= block.ByteCount;
        decodedCount -= block.DecodedCount;
    }
}
