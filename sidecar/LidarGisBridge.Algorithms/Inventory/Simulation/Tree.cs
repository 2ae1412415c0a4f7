using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <param name="Foot">The elevation of the ground at its stem.</param>
/// <param name="Twist">Turns the lobes and branches that make its crown irregular.</param>
internal sealed record Tree(Point2 Position, double Foot, double Height, double Radius, bool IsConifer, double Twist)
{
    public const double WidestRadius = 8;

    public double CrownLength { get; } = Height * (IsConifer ? 0.6 : 0.45);

    /// <summary>The elevation of the crown's upper surface; null beside the crown.</summary>
    public double? SurfaceAt(double x, double y)
    {
        (double east, double north) = (x - Position.X, y - Position.Y);
        if (east * east + north * north > 1.5 * Radius * Radius)
        {
            return null;
        }

        (double angle, double distance) = (Math.Atan2(north, east) + Twist, double.Hypot(east, north));
        double share = distance / (Radius * (1 + 0.12 * Math.Sin(3 * angle) + 0.08 * Math.Sin(5 * angle + Twist)));
        return share < 1
            ? Foot + Height - (IsConifer ? DropOfSpire(share, angle, distance) : DropOfDome(share, angle, distance))
            : null;
    }

    /// <summary>A cone of branches in whorls. Between their tips a pulse falls through to a lower whorl.</summary>
    private double DropOfSpire(double share, double angle, double distance)
    {
        double gap = Math.Max(0, Math.Sin(5 * angle + 2.4 * Math.Floor(distance / 0.9)) + 0.4);
        return CrownLength * Math.Pow(share, 1.4) * (0.55 + 0.32 * gap);
    }

    /// <summary>A dome made of boughs, each with a summit of its own some three metres from the next.</summary>
    private double DropOfDome(double share, double angle, double distance)
    {
        (double across, double along) = Math.SinCos(angle);
        double frequency = 1.7 + 0.1 * Twist;
        double hollow = 1 - (Math.Cos(frequency * distance * across) + Math.Cos(frequency * distance * along)) / 2;
        return 0.7 * CrownLength * (1 - Math.Sqrt(1 - share * share)) + 0.16 * Radius * hollow;
    }
}
