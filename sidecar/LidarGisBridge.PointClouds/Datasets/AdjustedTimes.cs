using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Datasets;

/// <summary>A LAS 1.5 with its own time offset, read with the adjusted standard GPS times of LAS 1.4.</summary>
internal sealed class AdjustedTimes(PointDataset file) : PointDataset
{
    public override string Name => file.Name;

    public override string Stamp => file.Stamp;

    public override LasHeader Header { get; } = file.Header with { TimeShift = 0 };

    public override IReadOnlyList<PointBlock> Blocks => file.Blocks;

    public override IReadOnlyList<Bounds>? BlockBounds => file.BlockBounds;

    public override IReadOnlyList<string> Warnings => file.Warnings;

    public static PointDataset Of(PointDataset file) => file.Header.TimeShift == 0 ? file : new AdjustedTimes(file);

    public override PointColumns Read(int block, PointFields fields)
    {
        PointColumns points = file.Read(block, fields);
        foreach (ref double time in points.Has(PointFields.GpsTime) ? points.Column<double>(PointFields.GpsTime) : [])
        {
            time += file.Header.TimeShift;
        }

        return points;
    }
}
