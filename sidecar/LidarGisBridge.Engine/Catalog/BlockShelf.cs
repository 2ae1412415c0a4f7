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
    private bool isBroken;

    /// <summary>Copies the block, if there is room. One that is given up later is merely decoded again.</summary>
    public bool TryPut(BlockKey key, ViewedBlock block)
    {
        lock (gate)
        {
            try
            {
                if (isBroken || !TryMakeRoom(key.File, block.Points.ByteCount))
                {
                    return false;
                }

                DrawerOf(key.File).Put(key, block);
                return true;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // The temporary folder is full or read-only, and others may need what room it has.
                isBroken = true;
                Dispose();
                return false;
            }
        }
    }

    /// <summary>Null if it is not here. Afterwards it no longer is.</summary>
    public ViewedBlock? Take(BlockKey key)
    {
        lock (gate)
        {
            ViewedBlock? block = drawers.TryGetValue(key.File, out Drawer? drawer) ? drawer.Take(key) : null;
            if (drawer?.IsEmpty == true)
            {
                Close(drawers.IndexOf(key.File));
            }

            return block;
        }
    }

    public void Dispose()
    {
        while (drawers.Count > 0)
        {
            Close(0);
        }
    }

    private Drawer DrawerOf(string file) =>
        drawers.TryGetValue(file, out Drawer? drawer) ? drawer : drawers[file] = new Drawer();

    private bool TryMakeRoom(string file, long byteCount)
    {
        while (drawers.Count > MostFiles || drawers.Values.Sum(drawer => drawer.Length) + byteCount > capacity)
        {
            if (drawers.Count == 0 || drawers.GetAt(0).Key == file)
            {
                return false;
            }

            Close(0);
        }

        return true;
    }

    private void Close(int place)
    {
        drawers.GetAt(place).Value.Dispose();
        drawers.RemoveAt(place);
    }

    private sealed record Label(
        long Offset, int Count, ColumnSet Columns, Lattice Lattice, int PassedFilter, int DecodedCount);

    /// <summary>The blocks of one point file.</summary>
    private sealed class Drawer : IDisposable
    {
        private readonly ScratchFile file = ScratchFile.Unnamed();
        private readonly Dictionary<BlockKey, Label> labels = [];

        public long Length => file.Length;

        public bool IsEmpty => labels.Count == 0;

        public void Put(BlockKey key, ViewedBlock block)
        {
            (PointSet points, int passedFilter, int decodedCount) = block;
            var label = new Label(file.Length, points.Count, points.Loaded, points.Lattice, passedFilter, decodedCount);
            points.ForEachColumn(label.Columns, 0, label.Count, column => file.Append(column));
            labels[key] = label;
        }

        public ViewedBlock? Take(BlockKey key)
        {
            if (!labels.Remove(key, out Label? label))
            {
                return null;
            }

            var points = new PointSet(label.Count, label.Columns, label.Lattice);
            long offset = label.Offset;
            points.ForEachColumn(label.Columns, 0, label.Count, column =>
            {
                file.Read(offset, column);
                offset += column.Length;
            });
            return new ViewedBlock(points, label.PassedFilter, label.DecodedCount);
        }

        public void Dispose() => file.Dispose();
    }
}
