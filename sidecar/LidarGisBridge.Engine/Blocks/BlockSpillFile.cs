using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>
/// Decoded blocks whose turn is far off, kept in a temporary file. Those are the blocks along the edge of a point file,
/// and without an index most of every file. In the cache they would push out what is needed sooner.
/// </summary>
/// <param name="capacity">In bytes. Beyond it, the blocks of the files that came first are given up.</param>
internal sealed class BlockSpillFile(long capacity) : IDisposable
{
    private readonly Lock gate = new();
    private readonly PageFile pages = new(capacity);
    private readonly LinkedList<Entry> oldestFirst = [];
    private readonly Dictionary<BlockKey, LinkedListNode<Entry>> entries = [];

    /// <summary>
    /// Copies the block if the file has space. A block that is dropped later is merely decoded again.
    /// </summary>
    public bool TryPut(BlockKey key, ViewedBlock block)
    {
        (PointSet points, int passedFilter, int decodedCount) = block;
        if (TryReserve(key.File, points.ByteCount) is not { } lease)
        {
            return false;
        }

        var entry = new Entry(key, lease, points.Count, points.Loaded, points.Lattice, passedFilter, decodedCount);
        if (!TryTransfer(entry, points, lease.Write))
        {
            return false;
        }

        lock (gate)
        {
            Discard(key);
            entries[key] = oldestFirst.AddLast(entry);
            return true;
        }
    }

    /// <summary>Removes the block from the file and returns it, or returns null if the file does not hold it.</summary>
    public ViewedBlock? Take(BlockKey key)
    {
        if (Remove(key) is not { } entry)
        {
            return null;
        }

        using PageFile.PageLease lease = entry.Pages;
        var points = new PointSet(entry.Count, entry.Columns, entry.Lattice);
        if (!TryTransfer(entry, points, lease.Read))
        {
            points.Dispose();
            return null;
        }

        return new ViewedBlock(points, entry.PassedFilter, entry.DecodedCount);
    }

    public void Discard(BlockKey key) => Remove(key)?.Pages.Dispose();

    public void Dispose() => pages.Dispose();

    private Entry? Remove(BlockKey key)
    {
        lock (gate)
        {
            if (entries.Remove(key, out LinkedListNode<Entry>? node))
            {
                oldestFirst.Remove(node);
            }

            return node?.Value;
        }
    }

    private PageFile.PageLease? TryReserve(string file, long byteCount)
    {
        lock (gate)
        {
            PageFile.PageLease? lease;
            while ((lease = pages.TryReserve(byteCount)) is null
                && oldestFirst.First?.Value.Key is { } oldest && oldest.File != file)
            {
                Discard(oldest);
            }

            return lease;
        }
    }

    private bool TryTransfer(Entry entry, PointSet points, PageFile.Transfer transfer)
    {
        long position = 0;
        try
        {
            points.ForEachColumn(entry.Columns, 0, entry.Count, column =>
            {
                transfer(position, column);
                position += column.Length;
            });
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ObjectDisposedException)
        {
            // The temporary folder is full or read-only, and others may need what space it has.
            Dispose();
            return false;
        }
    }

    private sealed record Entry(
        BlockKey Key,
        PageFile.PageLease Pages,
        int Count,
        ColumnSet Columns,
        Lattice Lattice,
        int PassedFilter,
        int DecodedCount);
}
