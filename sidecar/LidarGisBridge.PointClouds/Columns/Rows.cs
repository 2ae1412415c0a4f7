using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.PointClouds.Columns;

/// <summary>Moves values of a fixed width between columns and records, as whole words where the width allows.</summary>
internal static class Rows
{
    /// <summary>target[i] = source[positions[i]]. The two may be the same memory when positions ascend.</summary>
    public static void Gather(ReadOnlySpan<byte> source, ReadOnlySpan<int> positions, Span<byte> target, int width)
    {
        switch (width)
        {
            case sizeof(byte):
                Gather<byte>(source, positions, target);
                break;
            case sizeof(short):
                Gather<short>(source, positions, target);
                break;
            case sizeof(int):
                Gather<int>(source, positions, target);
                break;
            case sizeof(long):
                Gather<long>(source, positions, target);
                break;
            default:
                for (int index = 0; index < positions.Length; index++)
                {
                    source.Slice(positions[index] * width, width).CopyTo(target[(index * width)..]);
                }

                break;
        }
    }

    /// <summary>
    /// Narrows a list of positions to those of its entries that are listed in turn. Returns their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Keep(Span<int> positions, ReadOnlySpan<int> kept)
    {
        for (int index = 0; index < kept.Length; index++)
        {
            positions[index] = positions[kept[index]];
        }

        return kept.Length;
    }

    /// <summary>Narrows a list of positions to the rows that are marked. Returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Keep(Span<int> positions, ReadOnlySpan<bool> isKept)
    {
        int count = 0;
        foreach (int position in positions)
        {
            positions[count] = position;
            count += isKept[position] ? 1 : 0;
        }

        return count;
    }

    /// <summary>Lists the rows at which both columns lie in their range, ends included. Returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int FindWithin(
        ReadOnlySpan<int> x, (int Min, int Max) ofX, ReadOnlySpan<int> y, (int Min, int Max) ofY, Span<int> positions)
    {
        (int count, int index) = (0, 0);
        for (; index + Vector<int>.Count <= x.Length; index += Vector<int>.Count)
        {
            // Neighbours in a file are mostly on the same side of every edge.
            Vector<int> inside = Within(x[index..], ofX) & Within(y[index..], ofY);
            if (inside == Vector<int>.AllBitsSet)
            {
                (Vector<int>.Indices + new Vector<int>(index)).CopyTo(positions[count..]);
                count += Vector<int>.Count;
            }
            else if (inside != Vector<int>.Zero)
            {
                for (int lane = 0; lane < Vector<int>.Count; lane++)
                {
                    positions[count] = index + lane;
                    count += inside[lane] & 1;
                }
            }
        }

        for (; index < x.Length; index++)
        {
            positions[count] = index;
            count += x[index] >= ofX.Min && x[index] <= ofX.Max && y[index] >= ofY.Min && y[index] <= ofY.Max ? 1 : 0;
        }

        return count;
    }

    /// <summary>0, 1, 2 and so on: the positions of all rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FillSequence(Span<int> positions, int first = 0)
    {
        for (int index = 0; index < positions.Length; index++)
        {
            positions[index] = first + index;
        }
    }

    /// <summary>Copies <paramref name="count"/> values that lie a stride apart on either side.</summary>
    public static void Copy(
        ReadOnlySpan<byte> source, int sourceStride, Span<byte> target, int targetStride, int width, int count)
    {
        switch (width)
        {
            case sizeof(byte):
                Copy<byte>(source, sourceStride, target, targetStride, count);
                break;
            case sizeof(short):
                Copy<short>(source, sourceStride, target, targetStride, count);
                break;
            case sizeof(int):
                Copy<int>(source, sourceStride, target, targetStride, count);
                break;
            case sizeof(long):
                Copy<long>(source, sourceStride, target, targetStride, count);
                break;
            default:
                for (int index = 0; index < count; index++)
                {
                    source.Slice(index * sourceStride, width).CopyTo(target[(index * targetStride)..]);
                }

                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Within(ReadOnlySpan<int> values, (int Min, int Max) range) =>
        Vector.GreaterThanOrEqual(new Vector<int>(values), new Vector<int>(range.Min))
        & Vector.LessThanOrEqual(new Vector<int>(values), new Vector<int>(range.Max));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Gather<T>(ReadOnlySpan<byte> source, ReadOnlySpan<int> positions, Span<byte> target)
        where T : unmanaged
    {
        ReadOnlySpan<T> from = MemoryMarshal.Cast<byte, T>(source);
        Span<T> to = MemoryMarshal.Cast<byte, T>(target)[..positions.Length];
        for (int index = 0; index < positions.Length; index++)
        {
            to[index] = from[positions[index]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy<T>(
        ReadOnlySpan<byte> source, int sourceStride, Span<byte> target, int targetStride, int count)
        where T : unmanaged
    {
        for (int index = 0; index < count; index++)
        {
            T value = MemoryMarshal.Read<T>(source[(index * sourceStride)..]);
            MemoryMarshal.Write(target[(index * targetStride)..], in value);
        }
    }
}
