using System.Collections;
using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Octrees;

/// <summary>
/// Sorts any number of points into the levels of detail that COPC and EPT share. A node keeps the first point in each
/// voxel of its cube and passes the rest to its children, so every level is an even sample of what lies below it.
/// </summary>
/// <remarks>
/// Points wait for their node in spools, which go to disk when large, so memory does not grow with the cloud.
/// </remarks>
internal sealed class OctreeBuilder(LasHeader header, string scratchFolder) : IDisposable
{
    /// <summary>Voxels along a node's side.</summary>
    public const int Span = 128;

    /// <summary>A node with no more points than this keeps them all.</summary>
    private const int LargestLeaf = 100_000;

    /// <summary>By then voxels are smaller than any scale, and what is left are repeats.</summary>
    private const int DeepestLevel = 24;

    private readonly RecordSpool all = new(header.Layout, scratchFolder);
    private readonly PointStatistics statistics = new();

    public LasHeader Header => header;

    public long Count => statistics.Count;

    public Bounds Bounds => statistics.BoundsOn(header);

    public (double Min, double Max) TimeRange { get; private set; } =
        (double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>
    /// The root cube. It starts at the lowest point, so that level ground lies in one layer of nodes.
    /// </summary>
    public Bounds Cube
    {
        get
        {
            Bounds box = Bounds;
            double step = Math.Max(header.X.Scale, Math.Max(header.Y.Scale, header.Z.Scale));
            double side = Math.Max(box.MaxX - box.MinX, Math.Max(box.MaxY - box.MinY, box.MaxZ - box.MinZ)) + 2 * step;
            (double x, double y, double z) = (box.MinX - step, box.MinY - step, box.MinZ - step);
            return new Bounds(x, y, z, x + side, y + side, z + side);
        }
    }

    public void Add(PointColumns points)
    {
        statistics.Add(PointStatistics.Of(points));
        foreach (double time in points.Has(PointFields.GpsTime) ? points.GpsTime : [])
        {
            TimeRange = (double.MinNumber(TimeRange.Min, time), double.MaxNumber(TimeRange.Max, time));
        }

        using var records = new PooledArray<byte>(checked(points.Count * header.Layout.RecordLength));
        PointRecords.Pack(points, 0, header.Layout, records.Span);
        all.Append(records.Span);
    }

    /// <summary>The nodes that have points, parents first. The caller disposes of each one's points.</summary>
    public IEnumerable<(NodeKey Key, PointColumns Points)> Build(CancellationToken cancellation)
    {
        var waiting = new Stack<(NodeKey Key, RecordSpool Spool)>([(default, all)]);
        try
        {
            while (waiting.TryPop(out (NodeKey Key, RecordSpool Spool) node))
            {
                using RecordSpool spool = node.Spool;
                bool isLeaf = spool.Count <= LargestLeaf || node.Key.Level == DeepestLevel;
                using RecordSpool kept = isLeaf ? spool : Split(node.Key, spool, waiting, cancellation);
                if (kept.Count > 0)
                {
                    yield return (node.Key, kept.ToColumns());
                }
            }
        }
        finally
        {
            foreach ((_, RecordSpool spool) in waiting)
            {
                spool.Dispose();
            }
        }
    }

    public void Dispose() => all.Dispose();

    private RecordSpool Split(
        NodeKey key, RecordSpool spool, Stack<(NodeKey, RecordSpool)> waiting, CancellationToken cancellation)
    {
        var kept = new RecordSpool(header.Layout, scratchFolder);
        RecordSpool[] children = [.. Enumerable.Range(0, 8).Select(_ => new RecordSpool(header.Layout, scratchFolder))];
        for (int octant = children.Length - 1; octant >= 0; octant--)
        {
            waiting.Push((key.Child(octant), children[octant]));
        }

        var occupied = new BitArray(Span * Span * Span);
        Bounds cube = key.BoundsIn(Cube);
        double voxelsPerUnit = Span / (cube.MaxX - cube.MinX);
        int length = header.Layout.RecordLength;
        int VoxelOf(Axis axis, double min, ReadOnlySpan<byte> stored) =>
            Math.Clamp((int)((axis.ToCoordinate(BitConverter.ToInt32(stored)) - min) * voxelsPerUnit), 0, Span - 1);

        spool.ForEachBatch(records =>
        {
            cancellation.ThrowIfCancellationRequested();
            for (; !records.IsEmpty; records = records[length..])
            {
                int x = VoxelOf(header.X, cube.MinX, records);
                int y = VoxelOf(header.Y, cube.MinY, records[4..]);
                int z = VoxelOf(header.Z, cube.MinZ, records[8..]);
                int voxel = (z * Span + y) * Span + x;
                int octant = x / (Span / 2) | y / (Span / 2) << 1 | z / (Span / 2) << 2;
                (occupied[voxel] ? children[octant] : kept).Append(records[..length]);
                occupied[voxel] = true;
            }
        });
        return kept;
    }
}
