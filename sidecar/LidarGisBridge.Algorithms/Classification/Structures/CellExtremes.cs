using System.Runtime.CompilerServices;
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

    // An entry has the height in its upper half and the point's number in its lower half, so that one comparison
    // without a branch keeps both.
    private readonly PooledArray<(long Top, long Bottom)> entries;
    private readonly Func<int, Point3> positionOf;

    /// <param name="positionOf">Gives the position of a point by its number, as in a <see cref="Site"/>.</param>
    public CellExtremes(Box bounds, Func<int, Point3> positionOf)
    {
        this.positionOf = positionOf;
        Cells = new PlanCells(bounds, 1, Rim);
        entries = new PooledArray<(long, long)>(Cells.Count);
        entries.Span.Fill((long.MinValue, long.MaxValue));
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
        ref (long Top, long Bottom) own = ref entries[cell];
        own = (Math.Max(own.Top, entry), Math.Min(own.Bottom, entry));
    }

    /// <summary>Returns the height of the highest point of each cell, or NaN.</summary>
    public PooledArray<float> TopHeights() => Heights(ofTops: true);

    /// <summary>Returns the height of the lowest point of each cell, or NaN.</summary>
    public PooledArray<float> BottomHeights() => Heights(ofTops: false);

    public Point3 TopOf(int cell) => positionOf((int)entries[cell].Top);

    public Point3 BottomOf(int cell) => positionOf((int)entries[cell].Bottom);

    public void Dispose() => entries.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PooledArray<float> Heights(bool ofTops)
    {
        var heights = new PooledArray<float>(Cells.Count);
        Span<float> target = heights.Span;
        ReadOnlySpan<(long Top, long Bottom)> source = entries.Span;
        for (int cell = 0; cell < target.Length; cell++)
        {
            (long top, long bottom) = source[cell];
            target[cell] = top == long.MinValue ? float.NaN : ((ofTops ? top : bottom) >> 32) * Millimetre;
        }

        return heights;
    }
}
