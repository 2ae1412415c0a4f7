using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz;
using LidarGisBridge.PointClouds.Sources;
using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.Engine.Blocks;

/// <summary>
/// Keeps two bytes for each point that a pass decodes, in the work folder, so that writing the changed layers of a
/// block does not have to decode its coordinates again. Any block may be missing, as after resuming.
/// </summary>
internal sealed class BlockDigests(WorkFolder work) : IDisposable
{
    private readonly ConcurrentDictionary<(string File, int Block), (BlockDigest Digest, long Offset)> known = [];

    private readonly Lazy<SafeFileHandle> file = new(() =>
        File.OpenHandle(
            work.NewScratchFile(), FileMode.CreateNew, FileAccess.ReadWrite, options: FileOptions.DeleteOnClose));

    private long length;

    public void Note(BlockAddress block, PointColumns decoded)
    {
        if (decoded.Has(PointFields.Context) && !known.ContainsKey((block.File.Stamp, block.Index)))
        {
            using var packed = new PooledArray<ushort>(decoded.Count);
            BlockDigest.Pack(decoded, packed.Span);
            ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(packed.Span);
            long offset = Interlocked.Add(ref length, bytes.Length) - bytes.Length;
            RandomAccess.Write(file.Value, bytes, offset);
            known[(block.File.Stamp, block.Index)] = (BlockDigest.Of(decoded), offset);
        }
    }

    /// <summary>Gives the points their contexts and returns. Null when the block is not known.</summary>
    public BlockDigest? TryRestore(BlockAddress block, PointColumns points, bool needsZ)
    {
        if (!known.TryGetValue((block.File.Stamp, block.Index), out var entry) || (needsZ && entry.Digest.Z.IsEmpty))
        {
            return null;
        }

        using var packed = new PooledArray<ushort>(points.Count);
        file.Value.ReadExactly(entry.Offset, MemoryMarshal.AsBytes(packed.Span));
        BlockDigest.Unpack(packed.Span, points);
        return entry.Digest;
    }

    public void Dispose()
    {
        if (file.IsValueCreated)
        {
            file.Value.Dispose();
        }
    }
}
