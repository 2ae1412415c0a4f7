using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>Groups points by a tree id, in the order of the ids. Those without one are in no group.</summary>
internal sealed class ByTree(string attribute) : Grouping
{
    /// <summary>
    /// In a run on an area, a tree's points are looked for this far beyond it. It is enough in feet too.
    /// </summary>
    public const double WidestCrown = 200;

    public override ColumnSet Columns { get; } = PointFormula.ColumnsFor(attribute);

    /// <summary>Whether the type of an attribute holds only whole numbers.</summary>
    public static bool HasWholeIds(PointStage points, string name) => name != "gpstime"
        && ExtraAttributes.Of(points.Header).Find(name) is null or { Type: < AttributeType.Float, Axis.Scale: 1 };

    public static SortKey KeyOf(double id) => new(Mirror(BitConverter.DoubleToInt64Bits(id + 0.0)));

    public static double IdOf(SortKey key) => BitConverter.Int64BitsToDouble(Mirror(key.Major));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Assign(PointSet points, Membership members)
    {
        using var buffer = new PooledArray<double>(points.Count);
        Span<double> ids = buffer.Span;
        points.Read(attribute, 0, ids);
        for (int index = 0; index < ids.Length; index++)
        {
            if (double.IsFinite(ids[index]))
            {
                members.Add(index, KeyOf(ids[index]));
            }
        }
    }

    /// <summary>Makes the bits of negative numbers sort as the numbers do. It is its own inverse.</summary>
    private static long Mirror(long bits) => bits < 0 ? bits ^ long.MaxValue : bits;
}
