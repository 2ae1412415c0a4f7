using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>Of points equal in X, Y, Z and a tag, keeps the first.</summary>
/// <param name="tagOf">Of a point, from the columns <paramref name="tagged"/>.</param>
internal sealed class FirstOfEqual(PointStage points, PointFields tagged, Func<PointColumns, int, int> tagOf)
    : Thinning(points, 0, PointFields.XYZ | tagged)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Choose(PointSet around, Span<bool> isKept)
    {
        PointColumns columns = around.Columns;
        ReadOnlySpan<int> x = columns.X, y = columns.Y, z = columns.Z;

        // An open hash table of positions needs a fraction of the memory of a set of coordinates.
        using var table = new PooledArray<int>((int)BitOperations.RoundUpToPowerOf2((uint)(2 * around.Count + 1)));
        Span<int> slots = table.Span;
        slots.Fill(-1);
        for (int index = 0; index < x.Length; index++)
        {
            int slot = HashCode.Combine(x[index], y[index], z[index]) & (slots.Length - 1);
            while (slots[slot] is >= 0 and var other && !(x[other] == x[index] && y[other] == y[index]
                && z[other] == z[index] && tagOf(columns, other) == tagOf(columns, index)))
            {
                slot = (slot + 1) & (slots.Length - 1);
            }

            isKept[index] = slots[slot] < 0;
            slots[slot] = isKept[index] ? index : slots[slot];
        }
    }
}
