using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.Geometry.Triangulation;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>The area of the convex hull.</summary>
internal sealed class HullArea : Accumulator
{
    private readonly List<Point2> points = [];
    private bool isMissing;

    public override void Begin(ReadOnlySpan<Register> arguments)
    {
        points.Clear();
        isMissing = false;
    }

    public override void Add(ReadOnlySpan<Register> arguments)
    {
        for (int index = 0; index < arguments[0].Length; index++)
        {
            points.Add(new Point2(arguments[0].Values[index], arguments[1].Values[index]));
            isMissing |= !double.IsFinite(points[^1].X + points[^1].Y);
        }

        CollectionsMarshal.SetCount(points, isMissing ? 0 : ConvexHull.Reduce(points));
    }

    public override double End() => isMissing || points.Count == 0 ? double.NaN : ConvexHull.AreaOf(points);
}

/// <summary>
/// The area of the Delaunay surface over that of its plan. Of points in one place the highest counts.
/// </summary>
internal sealed class Rumple : Accumulator
{
    private const int MostPoints = 5_000_000;
    private const int FewestPoints = 4;

    private readonly List<Point2> places = [];
    private readonly List<double> heights = [];

    public override void Begin(ReadOnlySpan<Register> arguments)
    {
        places.Clear();
        heights.Clear();
    }

    public override void Add(ReadOnlySpan<Register> arguments)
    {
        heights.AddRange(arguments[2].Values);
        for (int index = 0; index < arguments[0].Length; index++)
        {
            places.Add(new Point2(arguments[0].Values[index], arguments[1].Values[index]));
        }

        if (places.Count > MostPoints)
        {
            throw new JobException(
                $"The function rumple_index takes at most {MostPoints:N0} points; run the algorithm of that name "
                + "instead.");
        }
    }

    public override double End()
    {
        if (places.Count < FewestPoints || !places.TrueForAll(place => double.IsFinite(place.X + place.Y)))
        {
            return double.NaN;
        }

        double step = Quantise(CollectionsMarshal.AsSpan(places));
        using var triangulation = new Delaunay();
        using var vertices = new PooledArray<int>(places.Count);
        using var highest = new PooledArray<double>(places.Count);
        triangulation.Add(CollectionsMarshal.AsSpan(places), vertices.Span);
        highest.Span.Fill(double.NegativeInfinity);
        for (int index = 0; index < places.Count; index++)
        {
            ref double height = ref highest.Span[vertices.Span[index]];
            height = Math.Max(height, heights[index] / step);
        }

        return Ratio(triangulation, highest.Span);
    }

    /// <summary>
    /// Turns positions into whole steps. A power of ten gives back the lattice that they were stored on.
    /// </summary>
    private static double Quantise(Span<Point2> positions)
    {
        Box bounds = Box.Around(positions);
        double step = Math.Pow(10, Math.Max(-6, Math.Ceiling(Math.Log10(Math.Max(bounds.Width, bounds.Height))) - 9));
        foreach (ref Point2 position in positions)
        {
            position = new Point2(
                Math.Round((position.X - bounds.MinX) / step), Math.Round((position.Y - bounds.MinY) / step));
        }

        return step;
    }

    private static double Ratio(Delaunay triangulation, ReadOnlySpan<double> z)
    {
        (double surface, double plan) = (0, 0);
        ReadOnlySpan<Point2> at = triangulation.Vertices;
        for (int triangle = 0; triangle < triangulation.TriangleCount; triangle++)
        {
            if (!triangulation.IsOuter(triangle))
            {
                (int a, int b, int c) = triangulation.CornersOf(triangle);
                Point3 normal = Point3.Normal(
                    new Point3(at[a], z[a]), new Point3(at[b], z[b]), new Point3(at[c], z[c]));
                surface += normal.Length;
                plan += normal.Z;
            }
        }

        return surface / plan;
    }
}

/// <summary>
/// Gives eigenvalue 0, 1 or 2 of a covariance matrix by falling size. Part 3 is how upright the last vector is.
/// </summary>
internal sealed class Decompose() : Function(".decompose", "part", "xx", "xy", "xz", "yy", "yz", "zz")
{
    public override void Apply(ReadOnlySpan<Register> arguments, Register result)
    {
        var axes = PrincipalAxes.OfCovariance(
            arguments[1].Values[0],
            arguments[2].Values[0],
            arguments[3].Values[0],
            arguments[4].Values[0],
            arguments[5].Values[0],
            arguments[6].Values[0]);
        result.Resize(1)[0] = arguments[0].Values[0] switch
        {
            0 => axes.Largest.Value,
            1 => axes.Medium.Value,
            2 => axes.Smallest.Value,
            _ => Math.Abs(axes.Smallest.Direction.Z),
        };
    }
}
