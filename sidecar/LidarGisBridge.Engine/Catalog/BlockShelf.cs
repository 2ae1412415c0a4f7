using System.Collections.Concurrent;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// Blocks that were decoded only to learn where they lie, kept in temporary files until a chunk wants them. Without an
/// index that is most of every file, long before its turn. In the cache they would push out what is needed sooner.
/// </summary>
/// <param name="capacity">In bytes. Beyond it, the blocks of the file that came first are given up.</param>
internal sealed class BlockShelf(long capacity) : IDisposable
{
    private const int MostFiles = 24;

    private readonly Lock gate = new();
    private readonly OrderedDictionary<string, Drawer> drawers = [];
    private bool isClosed;

    /// <summary>Copies the block, if there is room. One that is given up later is merely decoded again.</summary>
    public bool TryPut(BlockKey key, ViewedBlock block)
    {
        try
        {
            if (TryReserve(key.File, block.Points.ByteCount) is not (Drawer drawer, long offset))
            {
                return false;
            }

            drawer.Put(key, block, offset);
            return true;
        }
        catch (ObjectDisposedException)
        {
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The temporary folder is full or read-only, and others may need what room it has.
            Dispose();
            return false;
        }
    }

    /// <summary>Null if it is not here. Afterwards it no longer is.</summary>
    public ViewedBlock? Take(BlockKey key)
    {
        Drawer? drawer;
        lock (gate)
        {
            drawers.TryGetValue(key.File, out drawer);
        }

        ViewedBlock? block = drawer?.Take(key);
        if (block is not null && TryDetachEmpty(key.File, drawer!))
        {
            // Closing can mean waiting for the disk, while other threads wait for this block.
            _ = Task.Run(drawer!.Dispose);
        }

        return block;
    }

    public void Dispose()
    {
        lock (gate)
        {
            isClosed = true;
            while (drawers.Count > 0)
            {
                GiveUpFirst();
            }
        }
    }

    private (Drawer Drawer, long Offset)? TryReserve(string file, long byteCount)
    {
        lock (gate)
        {
            if (isClosed || !TryMakeRoom(file, byteCount))
            {
                return null;
            }

            Drawer drawer = drawers.TryGetValue(file, out Drawer? open) ? open : drawers[file] = new Drawer();
            return (drawer, drawer.Reserve(byteCount));
        }
    }

    private bool TryDetachEmpty(string file, Drawer drawer)
    {
        lock (gate)
        {
            return drawer.IsEmpty && drawers.GetValueOrDefault(file) == drawer && drawers.Remove(file);
        }
    }

    private bool TryMakeRoom(string file, long byteCount)
    {
        while (drawers.Count > MostFiles || drawers.Values.Sum(drawer => drawer.Length) + byteCount > capacity)
        {
            if (drawers.Count == 0 || drawers.GetAt(0).Key == file)
            {
                return false;
            }

            GiveUpFirst();
        }

        return true;
    }

    private void GiveUpFirst()
    {
        drawers.GetAt(0).Value.Dispose();
        drawers.RemoveAt(0);
    }

    private sealed record Label(
        long Offset, int Count, ColumnSet Columns, Lattice Lattice, int PassedFilter, int DecodedCount);

    /// <summary>
    /// The blocks of one point file. Threads write and read it outside the shelf's lock, so it may close under them.
    /// </summary>
    private sealed class Drawer : IDisposable
    {
        private readonly ScratchFile file = ScratchFile.Unnamed();
        private readonly ConcurrentDictionary<BlockKey, Label> labels = [];
        private int untakenCount;

        public long Length { get; private set; }

        public bool IsEmpty => Volatile.Read(ref untakenCount) == 0;

        /// <summary>Returns where the block is to go.</summary>
        public long Reserve(long byteCount)
        {
            Interlocked.Increment(ref untakenCount);
            Length += byteCount;
            return Length - byteCount;
        }

        public void Put(BlockKey key, ViewedBlock block, long offset)
        {
            (PointSet points, int passedFilter, int decodedCount) = block;
            var label = new Label(offset, points.Count, points.Loaded, points.Lattice, passedFilter, decodedCount);
            points.ForEachColumn(label.Columns, 0, label.Count, column =>
            {
                file.Write(offset, column);
                offset += column.Length;
            });
            labels[key] = label;
        }

        public ViewedBlock? Take(BlockKey key)
        {
            if (!labels.TryRemove(key, out Label? label))
            {
                return null;
            }

            var points = new PointSet(label.Count, label.Columns, label.Lattice);
            try
            {
                Read(label, points);
            }
            catch (ObjectDisposedException)
            {
                points.Dispose();
                return null;
            }

            Interlocked.Decrement(ref untakenCount);
            return new ViewedBlock(points, label.PassedFilter, label.DecodedCount);
        }

        public void Dispose() => file.Dispose();

        private void Read(Label label, PointSet points)
        {
            long offset = label.Offset;
            points.ForEachColumn(label.Columns, 0, label.Count, column =>
            {
                file.Read(offset, column);
                offset += column.Length;
            });
        }
    }
}
