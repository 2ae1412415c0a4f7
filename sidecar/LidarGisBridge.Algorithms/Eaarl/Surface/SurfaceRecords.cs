using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>How first-surface points are stored.</summary>
internal sealed class SurfaceRecords
{
    private const double Scale = 0.001;
    private const double OffsetStep = 1000;
    private const byte OnlyReturn = 1 | 1 << 4;

    private static readonly ExtraAttributes Numbers = new(
    [
        ExtraAttribute.Create("raster_number", AttributeType.UInt32, "Place in the flight's index"),
        ExtraAttribute.Create("pulse_number", AttributeType.UInt16, "Place in its raster"),
    ]);

    private readonly Area area;

    public SurfaceRecords(Track track, Area area)
    {
        this.area = area;
        var header = new LasHeader
        {
            Version = 4,
            Layout = new PointLayout(6),
            X = new Axis(Scale, OffsetStep * Math.Round(track.FirstPose.X / OffsetStep)),
            Y = new Axis(Scale, OffsetStep * Math.Round(track.FirstPose.Y / OffsetStep)),
            Z = new Axis(Scale, 0),
            GlobalEncoding = LasHeader.StandardGpsTimeBit,
            System = "EAARL",
        };
        Header = SurveyCrs.Assign(Numbers.ApplyTo(header), track.Crs);
    }

    public LasHeader Header { get; }

    /// <summary>The points that lie in the area once they are rounded.</summary>
    public PointColumns Store(SurfacePoints points)
    {
        var columns = new PointColumns(points.Span.Length, PointFields.None, Header.Layout.ExtraByteCount);
        columns.AddZeros(Header.Layout.Fields);
        int count = 0;
        foreach (ref readonly SurfacePoint point in points.Span)
        {
            Point3 steps = ToSteps(point.Position);
            if (!(Fits(steps.X) && Fits(steps.Y) && Fits(steps.Z)))
            {
                points.Counts.Unstorable++;
            }
            else if (area.Contains(new Point2(Header.X.ToCoordinate(steps.X), Header.Y.ToCoordinate(steps.Y))))
            {
                Record(point, steps, columns, count++);
            }
        }

        columns.Truncate(count);
        columns.Returns.Fill(OnlyReturn);
        points.Counts.Written = count;
        return columns;
    }

    private static bool Fits(double steps) => Math.Abs(steps) <= int.MaxValue;

    private static void Record(in SurfacePoint point, Point3 steps, PointColumns columns, int index)
    {
        columns.X[index] = (int)steps.X;
        columns.Y[index] = (int)steps.Y;
        columns.Z[index] = (int)steps.Z;
        columns.Intensity[index] = point.Intensity;
        columns.Flags[index] = (byte)((point.Channel - 1) << PointFlags.ChannelShift);
        columns.GpsTime[index] = point.GpsTime;

        Span<byte> numbers = columns.ExtraBytes[(index * columns.ExtraByteCount)..];
        numbers.Set(0, point.Raster);
        numbers.Set(sizeof(uint), point.Pulse);
    }

    private Point3 ToSteps(Point3 position) => new(
        Axis.Round(Header.X.ToSteps(position.X)),
        Axis.Round(Header.Y.ToSteps(position.Y)),
        Axis.Round(Header.Z.ToSteps(position.Z)));
}
