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
    private readonly Dictionary<BlockKey, LinkedListNode<Entry>> labels = [];

    /// <summary>Copies the block, if there is room. One that is given up later is merely decoded again.</summary>
    public bool TryPut(BlockKey key, ViewedBlock block)
    {
        (PointSet points, int passedFilter, int decodedCount) = block;
        if (TryReserve(key.File, points.ByteCount) is not { } room)
        {
            return false;
        }

        var label = new Entry(key, room, points.Count, points.Loaded, points.Lattice, passedFilter, decodedCount);
        if (!TryTransfer(label, points, room.Write))
        {
            return false;
        }

        lock (gate)
        {
            Discard(key);
            labels[key] = oldestFirst.AddLast(label);
            return true;
        }
    }

    /// <summary>Null if it is not here. Afterwards it no longer is.</summary>
    public ViewedBlock? Take(BlockKey key)
    {
        if (Remove(key) is not { } label)
        {
            return null;
        }

        using PageFile.PageLease room = label.Pages;
        var points = new PointSet(label.Count, label.Columns, label.Lattice);
        if (!TryTransfer(label, points, room.Read))
        {
            points.Dispose();
            return null;
        }

        return new ViewedBlock(points, label.PassedFilter, label.DecodedCount);
    }

    public void Discard(BlockKey key) => Remove(key)?.Pages.Dispose();

    public void Dispose() => pages.Dispose();

    private Entry? Remove(BlockKey key)
    {
        lock (gate)
        {
            if (labels.Remove(key, out LinkedListNode<Entry>? node))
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
            PageFile.PageLease? room;
            while ((room = pages.TryReserve(byteCount)) is null
                && oldestFirst.First?.Value.Key is { } oldest && oldest.File != file)
            {
                Discard(oldest);
            }

            return room;
        }
    }

    private bool TryTransfer(Entry label, PointSet points, PageFile.Transfer transfer)
    {
        long position = 0;
        try
        {
            points.ForEachColumn(label.Columns, 0, label.Count, column =>
            {
                transfer(position, column);
                position += column.Length;
            });
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ObjectDisposedException)
        {
            // The temporary folder is full or read-only, and others may need what room it has.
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
