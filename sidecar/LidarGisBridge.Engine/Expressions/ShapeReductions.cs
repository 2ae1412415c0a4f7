using System.Runtime.InteropServices;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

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
