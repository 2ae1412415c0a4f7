using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Indexes;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Octrees;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Datasets;

/// <summary>A LAS or LAZ file with its spatial index: a COPC hierarchy, or a .lax inside or beside it.</summary>
internal sealed class LasDataset : PointDataset
{
    private readonly Lazy<Bounds[]?> blockBounds;

    public LasDataset(IByteSource source, CancellationToken cancellation)
    {
        Reader = new LasReader(source);

        // A local dataset outlives the call that opened it.
        CancellationToken forIndex = Locations.IsRemote(source.Name) ? cancellation : default;
        blockBounds = new Lazy<Bounds[]?>(() => CopcIndex.Read(Reader) ?? ReadLax(forIndex));
    }

    public LasReader Reader { get; }

    public override string Name => Reader.Source.Name;

    public override string Stamp => Reader.Source.Stamp;

    public override LasHeader Header => Reader.Header;

    public override IReadOnlyList<PointBlock> Blocks => Reader.Blocks;

    public override IReadOnlyList<Bounds>? BlockBounds => blockBounds.Value;

    public override IReadOnlyList<string> Warnings => Reader.Warnings;

    public override PointColumns Read(int block, PointFields fields) => Reader.Read(block, fields);

    private Bounds[]? ReadLax(CancellationToken cancellation)
    {
        try
        {
            IByteSource? source = LaxIndex.FindInside(Reader) ?? Companions.TryOpen(Name, ".lax", cancellation);
            return source is not null && LaxIndex.Read(source, Header.PointCount) is { } runs ? BoundsFrom(runs) : null;
        }
        catch (PointCloudException)
        {
            // An index only saves time.
            return null;
        }
    }

    private Bounds[]? BoundsFrom(List<LaxRun> runs)
    {
        long[] firstPoints = [.. Blocks.Select(block => block.FirstPoint)];
        var boxes = new Bounds?[Blocks.Count];
        foreach (LaxRun run in runs)
        {
            var square = new Bounds(run.MinX, run.MinY, Header.Bounds.MinZ, run.MaxX, run.MaxY, Header.Bounds.MaxZ);
            int found = Array.BinarySearch(firstPoints, run.First);
            int first = found < 0 ? ~found - 1 : found;
            for (int block = first; block < boxes.Length && firstPoints[block] <= run.Last; block++)
            {
                boxes[block] = boxes[block]?.Union(square) ?? square;
            }
        }

        return boxes.Contains(null) ? null : [.. boxes.Select(box => box!.Value)];
    }
}
