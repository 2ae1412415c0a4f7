using System.Numerics;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Pictures.Drawing;

/// <summary>Three edges of the box around a cloud, with ticks: two in front, and the upright on the left.</summary>
internal sealed class SpatialAxes(Camera camera, Box plan, double bottom, double top)
{
    /// <summary>The pixels around the box that the labels need.</summary>
    public const int Margin = 125;

    private const int PixelsPerTick = 90;
    private const int ShortestEdge = 20;
    private static readonly Vector3 Ink = new(70);

    /// <summary>The part of the view that the box takes up.</summary>
    public Box Outline =>
        Box.Around([.. plan.Corners.SelectMany(corner => (Point2[])[Seen(corner, bottom), Seen(corner, top)])]);

    public void Draw(Panel panel, double pixelSize, Func<string, string> captionOf)
    {
        Point2 front = plan.Corners.MinBy(corner => Seen(corner, 0).Y - camera.See(new Point3(corner, 0)).Z);
        Point2 left = plan.Corners.MinBy(corner => Seen(corner, 0).X);
        Edge[] edges =
        [
            new("X", plan.MinX, plan.MaxX, x =>
                Seen(front with { X = x }, bottom), Out(plan.Center with { Y = front.Y })),
            new("Y", plan.MinY, plan.MaxY, y =>
                Seen(front with { Y = y }, bottom), Out(plan.Center with { X = front.X })),
            new("Z", bottom, top, z => Seen(left, z), new Point2(-1, 0)),
        ];
        foreach (Edge edge in edges.Where(edge => edge.Length >= ShortestEdge * pixelSize))
        {
            Point2 Beside(double value, double pixels) => edge.Beside(value, pixels * pixelSize);
            panel.Line([Beside(edge.Low, 0), Beside(edge.High, 0)], Ink);
            panel.Text(Beside((edge.Low + edge.High) / 2, 95), captionOf(edge.Name));
            foreach (double tick in Chart.Ticks(edge.Low, edge.High, edge.Length / pixelSize / PixelsPerTick))
            {
                panel.Line([Beside(tick, 0), Beside(tick, 7)], Ink);
                panel.Text(Beside(tick, 38), Panel.Number(tick));
            }
        }
    }

    /// <summary>From the middle of the ground to that of an edge, or down where they coincide in a side view.</summary>
    private Point2 Out(Point2 edge)
    {
        (Point2 from, Point2 to) = (Seen(plan.Center, bottom), Seen(edge, bottom));
        (double down, double across) = (from.Y - to.Y, to.X - from.X);
        double length = double.Hypot(across, down);
        return length > 1e-6 ? new Point2(across / length, -down / length) : new Point2(0, -1);
    }

    private Point2 Seen(Point2 place, double z) => camera.See(new Point3(place, z)).Plan;

    /// <param name="Outward">A direction in the view, of length 1.</param>
    private sealed record Edge(string Name, double Low, double High, Func<double, Point2> PlaceOf, Point2 Outward)
    {
        public double Length => Math.Sqrt(PlaceOf(Low).SquaredDistanceTo(PlaceOf(High)));

        /// <summary>Labels are wider than high, so they need less room above or below an edge than beside it.</summary>
        public Point2 Beside(double value, double distance) =>
            new(PlaceOf(value).X + Outward.X * distance, PlaceOf(value).Y + Outward.Y * distance * 0.7);
    }
}
