using System.Collections.Concurrent;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>
/// A line of lattice towers through a cleared corridor in the south of a landscape, with four conductors and an earth
/// wire.
/// </summary>
internal sealed class PowerLine(Landscape landscape)
{
    private const double SpanLength = 110;
    private const double Sag = 3;
    private const double HalfCorridor = 13;
    private const double TowerHeight = 28;

    /// <summary>A pulse that passes this near to a wire or a strut has an echo from it.</summary>
    private const double BeamRadius = 0.1;

    private static readonly Point3 Forwards = new(0.96, 0.28, 0);
    private static readonly Point3 Sideways = new(-0.28, 0.96, 0);

    /// <summary>Where each wire hangs on a tower: how far to the side, and how high.</summary>
    private static readonly (double Side, double Height)[] Attachments =
        [(-6, 17), (6, 17), (-4, 22), (4, 22), (0, TowerHeight)];

    private readonly Point3 firstTower = new(0.2 * landscape.Size, 0.1 * landscape.Size, 0);
    private readonly ConcurrentDictionary<int, Rod[]> spans = [];

    public bool Clears(double x, double y) => Math.Abs(Sideways.Dot(new Point3(x, y, 0) - firstTower)) < HalfCorridor;

    /// <summary>Returns where a ray meets wires and struts, each with its class.</summary>
    public IEnumerable<(double Elevation, byte Class)> Meets(Ray ray)
    {
        if (!Clears(ray.Foot.X, ray.Foot.Y))
        {
            return [];
        }

        int tower = (int)Math.Round(Forwards.Dot(ray.Foot - firstTower) / SpanLength);
        return spans.GetOrAdd(tower, number => [.. Struts(number), .. Wires(number - 1), .. Wires(number)])
            .Where(rod => Math.Min(rod.From.Y, rod.To.Y) < ray.Foot.Y + BeamRadius
                && Math.Max(rod.From.Y, rod.To.Y) > ray.Foot.Y - BeamRadius)
            .Select(rod => (Elevation: rod.Meets(ray), rod.Class))
            .Where(hit => hit.Elevation > ray.Foot.Z);
    }

    private Point3 On(int tower, double ahead, double side, double height)
    {
        Point3 foot = firstTower + tower * SpanLength * Forwards;
        return (foot + ahead * Forwards + side * Sideways) with { Z = landscape.GroundAt(foot.X, foot.Y) + height };
    }

    /// <summary>Each wire from a tower to the next is a parabola of short rods.</summary>
    private IEnumerable<Rod> Wires(int tower) => Attachments.SelectMany(wire =>
    {
        const int Count = 25;
        (Point3 from, Point3 to) = (On(tower, 0, wire.Side, wire.Height), On(tower + 1, 0, wire.Side, wire.Height));
        Point3 At(double share) => from + share * (to - from) - new Point3(0, 0, 4 * Sag * share * (1 - share));
        return Enumerable.Range(0, Count)
            .Select(part => new Rod(At(part / (double)Count), At((part + 1.0) / Count), PointClasses.Wire));
    });

    /// <summary>Four legs that lean together, braced in panels, and an arm for each conductor.</summary>
    private IEnumerable<Rod> Struts(int tower)
    {
        const double PanelHeight = 4;
        Point3 Leg(int corner, double height)
        {
            double half = Math.Max(3 - 0.13 * height, 0.8 - 0.02 * height);
            return On(tower, corner % 4 < 2 ? half : -half, (corner + 1) % 4 < 2 ? half : -half, height);
        }

        for (int corner = 0; corner < 4; corner++)
        {
            for (double height = 0; height < TowerHeight; height += PanelHeight)
            {
                yield return new Rod(Leg(corner, height), Leg(corner, height + PanelHeight), PointClasses.Tower);
                yield return new Rod(Leg(corner, height), Leg(corner + 1, height + PanelHeight), PointClasses.Tower);
            }

            foreach ((double side, double height) in Attachments)
            {
                yield return new Rod(Leg(corner, height), On(tower, 0, side, height), PointClasses.Tower);
            }
        }
    }

    private readonly record struct Rod(Point3 From, Point3 To, byte Class)
    {
        /// <summary>Returns the elevation at which a ray passes within the beam's radius; NaN if it does not.</summary>
        public double Meets(Ray ray)
        {
            // Seen along the ray, it is a point and the rod is a segment in the plane.
            (Point3 from, Point3 to) = (From - ray.At(From.Z), To - ray.At(To.Z));
            double share = Math.Clamp(-from.Dot(to - from) / to.SquaredDistanceTo(from), 0, 1);
            return (from + share * (to - from)).Length < BeamRadius ? From.Z + share * (To.Z - From.Z) : double.NaN;
        }
    }
}
