using System.Runtime.CompilerServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>A stretch of wire that is short enough to be nearly straight.</summary>
/// <param name="Direction">A unit vector along it, either way.</param>
/// <param name="Radius">How far from it its points lie.</param>
internal readonly record struct Stretch(Point3 Position, Point3 Direction, double Radius)
{
    /// <summary>Other points this near count against a wire, unless they are on parallel ones.</summary>
    public const double Surroundings = 1.5;

    /// <summary>The radius of a single wire, given that the beam is a few decimetres wide.</summary>
    private const double WireRadius = 0.2;

    /// <summary>The radius of a bundle of conductors, seen from one of them.</summary>
    private const double BundleRadius = 0.55;

    /// <summary>Any branch fits into that, so a bundle must have this share of the points around it.</summary>
    private const double BundleShare = 0.85;

    /// <summary>The sine of the steepest slope, which a span up a mountainside has.</summary>
    private const double SteepestRise = 0.65;

    /// <summary>The radius of curvature of a slack wire.</summary>
    private const double SagRadius = 300;

    public bool IsBundle => Radius > WireRadius;

    /// <summary>Returns the stretch through a position that passes most others, unless that is too few.</summary>
    public static Stretch? Through(Point3 position, ReadOnlySpan<Point3> others, int leastCount)
    {
        if (Best(position, others, leastCount, BundleRadius) is not { } bundle)
        {
            return null;
        }

        Stretch? wire = Best(position, others, leastCount, WireRadius);
        int count = bundle.CountOf(others, BundleRadius);
        bool isBundle = count > leastCount && count >= BundleShare * bundle.CountOf(others, Surroundings)
            && !(wire?.CountOf(others, WireRadius) >= BundleShare * count);
        return isBundle ? bundle : wire;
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
        double above = aside.Z - double.ClampNative(aside.Z, 0, along * along / (2 * SagRadius));
        return aside.X * aside.X + aside.Y * aside.Y + above * above < distance * distance;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Stretch? Best(Point3 position, ReadOnlySpan<Point3> others, int leastCount, double radius)
    {
        (Stretch best, int most) = (default, leastCount - 1);
        foreach (Point3 other in others)
        {
            double distance = (other - position).Length;
            var trial = new Stretch(position, 1 / distance * (other - position), radius);
            if (distance > 1 && CanJoin(position, other) && trial.CountOf(others, radius) is var count && count > most)
            {
                (best, most) = (trial, count);
            }
        }

        return most < leastCount ? null : best.FittedTo(others);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CountOf(ReadOnlySpan<Point3> others, double distance)
    {
        int count = 0;
        foreach (Point3 other in others)
        {
            count += Passes(other, distance) ? 1 : 0;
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
