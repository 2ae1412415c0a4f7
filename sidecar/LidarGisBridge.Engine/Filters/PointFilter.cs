using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Filters;

/// <summary>A condition that points must meet. Flags and expressions both become one.</summary>
/// <param name="Text">How messages refer to it.</param>
/// <param name="Region">No point outside this box passes.</param>
internal sealed record PointFilter(string Text, PointFormula Formula, Box Region)
{
    public static PointFilter OfClasses(IEnumerable<double> classes) =>
        Parse($"-keep_class {string.Join(' ', classes)}");

    /// <summary>
    /// What flags ask of points as they are decoded, beyond what a <see cref="FilteredDataset"/> does.
    /// </summary>
    public static PointFilter Parse(string text)
    {
        var filter = new ReadFilter(text);
        return filter.RewritesFiles ? new PointFilter(text, PointFormula.Of(1), filter.Region) : Of(filter, null);
    }

    /// <summary>Flags that are a condition, for points under a header.</summary>
    public static PointFilter Of(ReadFilter filter, LasHeader? header)
    {
        var rules = new FileRules("the input", header);
        return new PointFilter(
            filter.Text, rules.Compile(filter.Criterion!.ConditionFor(rules)), filter.Region);
    }
}
