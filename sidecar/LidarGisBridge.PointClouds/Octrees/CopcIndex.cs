using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Octrees;

/// <summary>The hierarchy of a cloud-optimised point cloud (copc.io), whose LAZ chunks are octree nodes.</summary>
internal static class CopcIndex
{
    public const string UserId = "copc";
    public const int InfoId = 1;
    public const int HierarchyId = 1000;
    public const int InfoSize = 160;
    public const int EntrySize = 32;

    private const int LargestPage = 256 << 20;

    /// <summary>The cube of each block; null when the file is not COPC or its hierarchy does not fit it.</summary>
    public static Bounds[]? Read(LasReader file)
    {
        byte[] info = file.Header.Find(UserId, InfoId)?.ReadPayload() ?? [];
        if (info.Length < InfoSize || ReadNodes(file.Source, info.Get<long>(40), info.Get<long>(48)) is not { } nodes)
        {
            return null;
        }

        (double x, double y, double z) = (info.Get<double>(0), info.Get<double>(8), info.Get<double>(16));
        double half = info.Get<double>(24);
        var root = new Bounds(x - half, y - half, z - half, x + half, y + half, z + half);
        return file.Blocks.All(block => nodes.ContainsKey(block.Offset))
            ? [.. file.Blocks.Select(block => nodes[block.Offset].BoundsIn(root))]
            : null;
    }

    private static Dictionary<long, NodeKey>? ReadNodes(IByteSource source, long rootOffset, long rootSize)
    {
        var nodesByOffset = new Dictionary<long, NodeKey>();
        var pages = new Queue<(long Offset, long Size)>([(rootOffset, rootSize)]);

        // Pages that point at one another would exceed the file's length before long.
        long budget = source.Length;
        while (pages.TryDequeue(out (long Offset, long Size) page))
        {
            budget -= Math.Max(page.Size, EntrySize);
            if (page.Size is < 0 or > LargestPage || page.Offset < 0 || page.Offset > source.Length - page.Size
                || budget < 0)
            {
                return null;
            }

            byte[] bytes = source.Read(page.Offset, (int)page.Size);
            for (int at = 0; at + EntrySize <= bytes.Length; at += EntrySize)
            {
                (long offset, int pointCount) = (bytes.Get<long>(at + 16), bytes.Get<int>(at + 28));
                if (pointCount < 0)
                {
                    pages.Enqueue((offset, bytes.Get<int>(at + 24)));
                }
                else if (pointCount > 0)
                {
                    nodesByOffset[offset] = bytes.Get<NodeKey>(at);
                }
            }
        }

        return nodesByOffset;
    }
}
