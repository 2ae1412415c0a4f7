using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Metrics;

/// <summary>Some attributes of points as doubles, of which any choice of rows can stand as a group.</summary>
internal sealed class PointTable : IGroup, IDisposable
{
    private readonly PooledArray<double>[] columns;
    private int[] rows = new int[16];

    public PointTable(PointSet points, IReadOnlyList<string> attributes)
    {
        columns = [.. attributes.Select(_ => new PooledArray<double>(points.Count))];
        for (int index = 0; index < columns.Length; index++)
        {
            points.Read(attributes[index], 0, columns[index].Span);
        }
    }

    public long Count { get; private set; }

    public ReadOnlySpan<double> Column(int attribute) => columns[attribute].Span;

    /// <summary>Makes the group this many rows, which the caller then lists.</summary>
    public Span<int> Choose(int count)
    {
        rows = rows.Length >= count ? rows : new int[2 * count];
        Count = count;
        return rows.AsSpan(0, count);
    }

    public void Read(int attribute, long first, Span<double> values)
    {
        ReadOnlySpan<int> chosen = rows.AsSpan((int)first, values.Length);
        Rows.Gather(columns[attribute].Buffer, chosen, MemoryMarshal.AsBytes(values), sizeof(double));
    }

    public void Dispose() => Array.ForEach(columns, column => column.Dispose());
}
