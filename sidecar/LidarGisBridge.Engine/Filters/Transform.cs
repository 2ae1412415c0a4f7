using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Filters;

/// <summary>One transform flag, compiled for a file.</summary>
internal sealed class Transform(TransformFlag flag, FlagValues values, FileRules file)
{
    private readonly (StandardAttribute Attribute, PointFormula Value)[] assignments =
    [
        .. flag.Attributes.Zip(
            flag.Values(file.Bind(values)), (name, value) => (StandardAttribute.Find(name)!, file.Compile(value))),
    ];

    public PointFields Sets => assignments.Aggregate(PointFields.None, (all, next) => all | next.Attribute.Field);

    /// <summary>Changes the points at some positions. Returns what went wrong if a value does not fit.</summary>
    public string? TryApply(PointSet points, ReadOnlySpan<int> positions)
    {
        using var results = new PooledArray<double>(assignments.Length * points.Count);
        Span<double> ResultOf(int assignment) => results.Span.Slice(assignment * points.Count, points.Count);
        for (int index = 0; index < assignments.Length; index++)
        {
            assignments[index].Value.Evaluate(points, ResultOf(index));
        }

        string? fault = null;
        for (int index = 0; index < assignments.Length && fault is null; index++)
        {
            fault = Store(assignments[index].Attribute, ResultOf(index), points, positions);
        }

        return fault;
    }

    private string? Store(
        StandardAttribute attribute, ReadOnlySpan<double> results, PointSet points, ReadOnlySpan<int> positions)
    {
        Axis axis = points.Lattice.AxisOf(attribute.Field);
        foreach (int position in positions)
        {
            double value = results[position];
            double stored = attribute.Field switch
            {
                PointFields.Intensity => Math.Clamp(Math.Truncate(value), 0, ushort.MaxValue),
                PointFields.X or PointFields.Y or PointFields.Z =>
                    Math.Round(axis.ToSteps(value), MidpointRounding.AwayFromZero),
                _ => value,
            };
            if (!attribute.TryWrite(points.Columns, position, stored))
            {
                string result = double.IsNaN(value) ? "a missing value" : $"the value {value}";
                return $"{values.Name} gives {attribute.Name} {result}";
            }
        }

        return null;
    }
}
