using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Filters;

/// <summary>A condition that points must meet. Flags and expressions both become one.</summary>
/// <param name="Text">How messages refer to it.</param>
/// <param name="Region">No point outside this box passes.</param>
internal sealed record PointFilter(string Text, PointFormula Formula, Box Region)
{
    /// <summary>Keeps the points that are neither classed as noise nor withheld.</summary>
    public static PointFilter WithoutNoise =>
        Of(Named("-drop_class", PointClasses.LowNoise, PointClasses.HighNoise), Named("-drop_withheld"));

    /// <summary>Keeps the returns that are numbered 1, and so none whose number was never filled in.</summary>
    public static PointFilter FirstReturns => Of(Named("-keep_return", 1));

    public static PointFilter OfClasses(params IEnumerable<double> classes) => Of(Named("-keep_class", [.. classes]));

    public static PointFilter WithoutClasses(params IEnumerable<double> classes) =>
        Of(Named("-drop_class", [.. classes]));

    public static PointFilter Outside(Box box) => Of(Named("-drop_xy", box.MinX, box.MinY, box.MaxX, box.MaxY));

    public static PointFilter NotBelow(double z) => Of(Named("-drop_z_below", z));

    /// <summary>
    /// What flags ask of points as they are decoded, beyond what a <see cref="FilteredDataset"/> does.
    /// </summary>
    public static PointFilter Parse(string text)
    {
        var filter = new ReadFilter(text);
        return filter.RewritesFiles ? new PointFilter(text, PointFormula.Of(1), filter.Region) : Of(filter, null);
    }

    /// <summary>Compiles flags that are a condition, for points under a header.</summary>
    public static PointFilter Of(ReadFilter filter, LasHeader? header)
    {
        var rules = new FileRules("the input", header);
        return new PointFilter(
            filter.Text, rules.Compile(filter.Criterion!.ConditionFor(rules)), filter.Region);
    }

    private static PointFilter Of(params string[] flags) => Parse(string.Join(' ', flags));

    private static string Named(string flag, params double[] values) => $"{flag} {string.Join(' ', values)}";
}
