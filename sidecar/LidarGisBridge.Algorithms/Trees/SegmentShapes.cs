using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SegmentShapes : Algorithm
{
    private static readonly ChoiceParameter Method = new("method", "Shape", "plane", "hplane", "line", "hline", "vline")
    {
        Help = "A plane, a horizontal plane, a line, a horizontal line or a vertical line.",
        IsRequired = true,
    };

    private static readonly NumberParameter Count = new("k", "Neighbours", NumberRange.Whole(1, 100_000))
    {
        Help = "The number of nearest points in space, the point itself included.",
        Default = 8,
    };

    private static readonly NumberParameter First = new("th1", "Threshold 1", NumberRange.NotNegative)
    {
        Help = "For planes, the least ratio of the middle eigenvalue to the smallest, by default 25. For lines, that "
            + "of the largest to the middle one, by default 10.",
        IsAdvanced = true,
    };

    private static readonly NumberParameter Second = new("th2", "Threshold 2", NumberRange.NotNegative)
    {
        Help = "For planes, the greatest ratio of the largest eigenvalue to the middle one, by default 6. For hline "
            + "the greatest, and for vline the least, Z component of the line's direction: by default 0.02 and 0.98.",
        IsAdvanced = true,
    };

    private static readonly NumberParameter Third = new("th3", "Threshold 3", NumberRange.Fraction)
    {
        Help = "The least Z component of the plane's normal.",
        Default = 0.98,
        IsAdvanced = true,
        Methods = ["hplane"],
    };

    private static readonly TextParameter Attribute = new("attribute", "Attribute")
    {
        Help = "The attribute that gets 1 or 0.",
        Default = "Shape",
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points with shapes");

    public override Declaration Declaration { get; } = new("segment_shapes", "Planar and linear points", Groups.Trees)
    {
        Help = """
            Marks the points whose neighbours lie in a plane or along a line, such as roofs, water, wires and stems.
            Points that fail the condition are nobody's neighbour, and get 0.
            """,
        Example = "--input tiles --method plane --where \"Classification != 2\" --output roofs",
        Tags = ["roofs", "wires", "eigenvalues", "shp_plane", "shp_line"],
        Parameters = [Method, Count, SharedParameters.Where, First, Second, Third, Attribute, Output],
    };

    public override void Build(Step step)
    {
        string name = AttributeNames.CheckNew(Attribute, step.Get(Attribute));
        PointFormula? condition = step.Has(SharedParameters.Where)
            ? step.Formula(SharedParameters.Where, step.Points)
            : null;
        Func<PrincipalAxes, bool> hasShape = TestOf(step);
        var measure = new AxisMeasure(
            ExtraAttribute.Create(name, AttributeType.UInt8, step.Get(Method)), axes => hasShape(axes) ? 1 : 0);
        step.Outputs.Write(Output, new LocalShapes(
            step.Points, new Neighbourhood((int)step.Get(Count), Condition: condition), [measure], otherwise: 0));
    }

    private static Func<PrincipalAxes, bool> TestOf(Step step)
    {
        string method = step.Get(Method);
        double first = step.Arguments.Find(First) ?? (method is "plane" or "hplane" ? 25 : 10);
        double second = step.Arguments.Find(Second) ?? method switch { "hline" => 0.02, "vline" => 0.98, _ => 6 };
        double third = step.Get(Third);
        bool IsPlane(PrincipalAxes axes) =>
            axes.Medium.Value > first * axes.Smallest.Value && second * axes.Medium.Value > axes.Largest.Value;
        bool IsLine(PrincipalAxes axes) => axes.Largest.Value > first * axes.Medium.Value;

        return method switch
        {
            "plane" => IsPlane,
            "hplane" => axes => IsPlane(axes) && Math.Abs(axes.Smallest.Direction.Z) > third,
            "line" => IsLine,
            "hline" => axes => IsLine(axes) && Math.Abs(axes.Largest.Direction.Z) < second,
            _ => axes => IsLine(axes) && Math.Abs(axes.Largest.Direction.Z) > second,
        };
    }
}
