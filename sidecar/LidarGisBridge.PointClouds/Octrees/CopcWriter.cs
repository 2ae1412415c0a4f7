using System.Runtime.InteropServices;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Laz;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Octrees;

/// <summary>Writes an octree as a cloud-optimised point cloud, with its whole hierarchy in one page.</summary>
internal static class CopcWriter
{
    /// <summary>The header as COPC demands it: LAS 1.4 with point format 6, 7 or 8.</summary>
    public static LasHeader Adapt(LasHeader header)
    {
        if (header.Layout.Fields.HasFlag(PointFields.WavePacket))
        {
            throw new PointCloudException(
                "COPC cannot hold waveform packets; write .laz, or convert with point_format 6.");
        }

        return header with
        {
            Version = LasHeader.LatestVersion,
            Layout = header.Layout with { Format = PointLayout.SmallestFormat(header.Layout.Fields, extended: true) },
            Padding = default,
        };
    }

    public static void Write(
        Stream stream, OctreeBuilder octree, ParallelLoop loop, int nodesAtOnce, CancellationToken cancellation)
    {
        LasHeader header = octree.Header.WithoutStorageRecords();
        var info = new VariableRecord(CopcIndex.UserId, CopcIndex.InfoId, "COPC info", new byte[CopcIndex.InfoSize]);
        header = header with
        {
            Records = [info, .. header.Records],
            GlobalEncoding = header.GlobalEncoding | LasHeader.WktBit,
        };
        var compression = new LazDescriptor(LazCompressor.Layered, header.Layout, LazItem.For(header.Layout), null);
        using var writer = new LasWriter(stream, header, compression, loop);
        var entries = new List<Entry>();
        foreach ((NodeKey Key, PointColumns Points)[] nodes in octree.Build(cancellation).Chunk(nodesAtOnce))
        {
            List<PointBlock> blocks = writer.WriteBlocks([.. nodes.Select(node => node.Points)]);
            entries.AddRange(
                nodes.Zip(blocks, (node, block) =>
                    new Entry(node.Key, block.Offset, block.ByteCount, block.PointCount)));
            Array.ForEach(nodes, node => node.Points.Dispose());
        }

        byte[] page = MemoryMarshal.AsBytes<Entry>([.. entries.DefaultIfEmpty()]).ToArray();
        writer.Complete(new VariableRecord(CopcIndex.UserId, CopcIndex.HierarchyId, "COPC hierarchy", page));
        stream.Position = LasHeader.SizeOf(LasHeader.LatestVersion) + VariableRecord.HeadSize;
        stream.Write(Describe(octree, stream.Length - page.Length, page.Length));
    }

    private static byte[] Describe(OctreeBuilder octree, long pageOffset, long pageSize)
    {
        Bounds cube = octree.Cube;
        double half = (cube.MaxX - cube.MinX) / 2;
        (double firstTime, double lastTime) = octree.TimeRange.Min <= octree.TimeRange.Max ? octree.TimeRange : (0, 0);
        byte[] info = new byte[CopcIndex.InfoSize];
        info.Set(0, cube.MinX + half);
        info.Set(8, cube.MinY + half);
        info.Set(16, cube.MinZ + half);
        info.Set(24, half);
        info.Set(32, 2 * half / OctreeBuilder.Span);
        info.Set(40, pageOffset);
        info.Set(48, pageSize);
        info.Set(56, firstTime);
        info.Set(64, lastTime);
        return info;
    }

    [StructLayout(LayoutKind.Sequential, Size = CopcIndex.EntrySize)]
    private readonly record struct Entry(NodeKey Key, long Offset, int ByteCount, int PointCount);
}
