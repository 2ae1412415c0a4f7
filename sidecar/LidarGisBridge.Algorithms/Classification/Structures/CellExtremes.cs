using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Classification.Structures;

/// <summary>
/// The highest and the lowest point over the ground in each cell of one metre. The screens need no more, so they cost
/// little for each point.
/// </summary>
internal sealed class CellExtremes : IDisposable
{
    /// <summary>How far from a cell a screen may look.</summary>
    public const double Rim = 8;

    private const float Millimetre = 0.001f;

    // An entry has the height in its upper half and the point's number in its lower half. A cell holds that of its top
    // and the complement of that of its bottom, so that one maximum without a branch keeps all four.
    private readonly PooledArray<Vector128<long>> entries;
    private readonly Func<int, Point3> positionOf;

    /// <param name="positionOf">Gives the position of a point by its number, as in a <see cref="Site"/>.</param>
    public CellExtremes(Box bounds, Func<int, Point3> positionOf)
    {
        this.positionOf = positionOf;
        Cells = new PlanCells(bounds, 1, Rim);
        entries = new PooledArray<Vector128<long>>(Cells.Count);
        entries.Span.Fill(Vector128.Create(long.MinValue));
    }

    public PlanCells Cells { get; }

    public static CellExtremes Of(Site site)
    {
        var extremes = new CellExtremes(site.Bounds, point => site.Positions[point]);
        for (int point = 0; point < site.Count; point++)
        {
            extremes.Add(extremes.Cells.IndexOf(site.Positions[point]), point, site.Heights[point]);
        }

        return extremes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int cell, int point, float height)
    {
        long entry = (long)float.ConvertToIntegerNative<int>(height * (1 / Millimetre)) << 32 | (uint)point;
        ref Vector128<long> own = ref entries[cell];
        own = Vector128.Max(own, Vector128.Create(entry, ~entry));
    }

    /// <summary>Returns the height of the highest point of each cell, or NaN.</summary>
    public PooledArray<float> TopHeights() => Heights(ofTops: true);

    /// <summary>Returns the height of the lowest point of each cell, or NaN.</summary>
    public PooledArray<float> BottomHeights() => Heights(ofTops: false);

    public Point3 TopOf(int cell) => positionOf((int)entries[cell][0]);

    public Point3 BottomOf(int cell) => positionOf((int)~entries[cell][1]);

    public void Dispose() => entries.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PooledArray<float> Heights(bool ofTops)
    {
        var heights = new PooledArray<float>(Cells.Count);
        Span<float> target = heights.Span;
        ReadOnlySpan<Vector128<long>> source = entries.Span;
        for (int cell = 0; cell < target.Length; cell++)
        {
            (long top, long bottom) = (source[cell][0], ~source[cell][1]);
            target[cell] = top == long.MinValue ? float.NaN : ((ofTops ? top : bottom) >> 32) * Millimetre;
        }

        return heights;
    }
}
