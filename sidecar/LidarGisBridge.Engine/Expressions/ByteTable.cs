using System.Numerics;
using System.Runtime.CompilerServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Expressions;

/// <summary>
/// The answers of a condition that reads at most two columns of bytes, such as class and flags. Nearly all filters are
/// such, and looking a point up costs a fraction of evaluating even one comparison in doubles.
/// </summary>
internal sealed class ByteTable
{
    private const PointFields Bytes =
        PointFields.Returns | PointFields.Classification | PointFields.Flags | PointFields.UserData;

    private readonly PointFields[] fields;
    private readonly byte[] passes;

    /// <param name="select">Lists the points that pass, and returns their number.</param>
    public ByteTable(ColumnSet columns, Func<PointSet, Span<int>, int> select)
    {
        fields = [.. PointColumns.Each(columns.Fields)];
        passes = new byte[1 << (8 * fields.Length)];
        var unit = new Axis(1, 0);
        using var all = new PointSet(passes.Length, columns, new Lattice(unit, unit, unit));
        foreach ((int rank, PointFields field) in fields.Index())
        {
            Span<byte> column = all.Columns.Bytes(field);
            for (int index = 0; index < column.Length; index++)
            {
                column[index] = (byte)(index >> (8 * rank));
            }
        }

        using var positions = new PooledArray<int>(passes.Length);
        foreach (int position in positions.Span[..select(all, positions.Span)])
        {
            passes[position] = 1;
        }
    }

    public static bool CanHold(ColumnSet columns) => columns.Attributes.Count == 0
        && Bytes.HasFlag(columns.Fields)
        && BitOperations.PopCount((uint)columns.Fields) is 1 or 2;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Select(PointSet points, Span<int> positions)
    {
        ReadOnlySpan<byte> low = points.Columns.Bytes(fields[0]), high = points.Columns.Bytes(fields[^1]);
        (byte[] table, int mask, int count) = (passes, passes.Length - 1, 0);
        for (int index = 0; index < low.Length; index++)
        {
            positions[count] = index;
            count += table[(low[index] | high[index] << 8) & mask];
        }

        return count;
    }
}
