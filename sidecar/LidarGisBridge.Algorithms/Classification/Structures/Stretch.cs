using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>A stretch of wire that is short enough to be nearly straight.</summary>
/// <param name="Direction">A unit vector along it, either way.</param>
internal readonly record struct Stretch(Point3 Position, Point3 Direction)
{
    /// <summary>How far a return lies from its wire, given that the beam is a few decimetres wide.</summary>
    public const double Radius = 0.2;

    /// <summary>The sine of the steepest slope, which a span up a mountainside has.</summary>
    private const double SteepestRise = 0.65;

    /// <summary>The radius of curvature of a slack wire.</summary>
    private const double SagRadius = 300;

    /// <summary>Returns the stretch through a position that passes most others, unless that is too few.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Stretch? Through(Point3 position, ReadOnlySpan<Point3> others, int leastCount)
    {
        (Stretch best, int most) = (default, leastCount - 1);
        foreach (Point3 other in others)
        {
            double distance = (other - position).Length;
            var trial = new Stretch(position, 1 / distance * (other - position));
            if (distance > 1 && CanJoin(position, other) && trial.CountOf(others) is var count && count > most)
            {
                (best, most) = (trial, count);
            }
        }

        return most < leastCount ? null : best.FittedTo(others);
    }

    /// <summary>Whether a wire could run from one position to another, or they are the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool CanJoin(Point3 first, Point3 second) =>
        (first.Z - second.Z) * (first.Z - second.Z) <= SteepestRise * SteepestRise * first.SquaredDistanceTo(second);

    public double Along(Point3 other) => Direction.Dot(other - Position);

    /// <summary>Returns the elevation that it would have beside a place if it ran straight on.</summary>
    public double LevelAt(Point2 place) =>
        Position.Z + Direction.Z * Along(new Point3(place, Position.Z)) / (1 - Direction.Z * Direction.Z);

    public bool IsParallelTo(Stretch other) => Math.Abs(Direction.Dot(other.Direction)) > 0.98;

    /// <summary>Whether it passes within a distance of a position, allowing for sag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Passes(Point3 other, double distance)
    {
        double along = Along(other);
        Point3 aside = other - Position - along * Direction;
        double above = aside.Z - Math.Clamp(aside.Z, 0, along * along / (2 * SagRadius));
        return aside.X * aside.X + aside.Y * aside.Y + above * above < distance * distance;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CountOf(ReadOnlySpan<Point3> others)
    {
        int count = 0;
        foreach (Point3 other in others)
        {
            count += Passes(other, Radius) ? 1 : 0;
        }

        return count;
    }

    private Stretch FittedTo(ReadOnlySpan<Point3> others)
    {
        Span<Point3> passed = stackalloc Point3[others.Length];
        int count = 0;
        foreach (Point3 other in others)
        {
            passed[count] = other;
            count += Passes(other, Radius) ? 1 : 0;
        }

        return this with { Direction = PrincipalAxes.Of(passed[..count]).Largest.Direction };
    }
}
