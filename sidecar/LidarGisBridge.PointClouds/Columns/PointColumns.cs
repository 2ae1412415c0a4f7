using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;

namespace LidarGisBridge.PointClouds.Columns;

/// <summary>
/// Points as columns of their stored integers, in pooled buffers. Only the chosen fields exist, and they start with
/// arbitrary content. All point formats map onto the same columns without loss.
/// </summary>
internal sealed class PointColumns : IDisposable
{
    public const int ColorSize = 6;
    public const int WavePacketSize = 29;
    private const int FieldCount = 17;

    private readonly byte[]?[] buffers = new byte[FieldCount][];
    private readonly int capacity;
    private PointFields borrowed;

    public PointColumns(int count, PointFields fields, int extraByteCount = 0)
    {
        capacity = count;
        Count = count;
        ExtraByteCount = extraByteCount;
        Add(fields);
    }

    public int Count { get; private set; }

    public PointFields Fields { get; private set; }

    public int ExtraByteCount { get; }

    public long ByteCount => buffers.Sum(buffer => (long)(buffer?.Length ?? 0));

    public Span<int> X => Column<int>(PointFields.X);

    public Span<int> Y => Column<int>(PointFields.Y);

    public Span<int> Z => Column<int>(PointFields.Z);

    public Span<ushort> Intensity => Column<ushort>(PointFields.Intensity);

    /// <summary>The return number in the low four bits, the number of returns in the high four.</summary>
    public Span<byte> Returns => Bytes(PointFields.Returns);

    public Span<byte> Classification => Bytes(PointFields.Classification);

    /// <summary>See <see cref="PointFlags"/>.</summary>
    public Span<byte> Flags => Bytes(PointFields.Flags);

    /// <summary>Degrees in formats 0 to 5, steps of 0.006 degrees in formats 6 to 10.</summary>
    public Span<short> ScanAngle => Column<short>(PointFields.ScanAngle);

    public Span<byte> UserData => Bytes(PointFields.UserData);

    public Span<ushort> SourceId => Column<ushort>(PointFields.SourceId);

    public Span<double> GpsTime => Column<double>(PointFields.GpsTime);

    /// <summary><see cref="ExtraByteCount"/> bytes for each point.</summary>
    public Span<byte> ExtraBytes => Bytes(PointFields.ExtraBytes);

    public Span<long> Id => Column<long>(PointFields.Id);

    /// <summary>The single fields in <paramref name="fields"/>, in a fixed order.</summary>
    public static IEnumerable<PointFields> Each(PointFields fields)
    {
        for (int rest = (int)fields; rest != 0; rest &= rest - 1)
        {
            yield return (PointFields)(rest & -rest);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WidthOf(PointFields field, int extraByteCount) => field switch
    {
        PointFields.X or PointFields.Y or PointFields.Z or PointFields.Context => sizeof(int),
        PointFields.Intensity or PointFields.ScanAngle or PointFields.SourceId or PointFields.NearInfrared => 2,
        PointFields.GpsTime or PointFields.Id => sizeof(long),
        PointFields.Color => ColorSize,
        PointFields.WavePacket => WavePacketSize,
        PointFields.ExtraBytes => extraByteCount,
        _ => 1,
    };

    public int WidthOf(PointFields field) => WidthOf(field, ExtraByteCount);

    public bool Has(PointFields fields) => (Fields & fields) == fields;

    /// <summary>Some loops ask for a column for every point, which is cheap only if this is inlined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Bytes(PointFields field)
    {
        byte[] buffer = buffers[IndexOf(field)] ?? throw NotLoaded(field);
        return buffer.AsSpan(0, Count * WidthOf(field));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Column<T>(PointFields field)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Bytes(field));

    /// <summary>Adds those of the fields that are missing, with arbitrary content.</summary>
    public void Add(PointFields fields)
    {
        foreach (PointFields field in Each(fields & ~Fields))
        {
            buffers[IndexOf(field)] = BufferPool.Rent(checked(capacity * WidthOf(field)));
        }

        Fields |= fields;
    }

    /// <summary>Adds those of the fields that are missing, filled with zeros.</summary>
    public void AddZeros(PointFields fields)
    {
        PointFields missing = fields & ~Fields;
        Add(missing);
        foreach (PointFields field in Each(missing))
        {
            Bytes(field).Clear();
        }
    }

    public void Remove(PointFields fields)
    {
        foreach (PointFields field in Each(fields & Fields))
        {
            if (!borrowed.HasFlag(field))
            {
                BufferPool.Return(buffers[IndexOf(field)]!);
            }

            buffers[IndexOf(field)] = null;
        }

        Fields &= ~fields;
        borrowed &= ~fields;
    }

    /// <summary>The same points with some of the same buffers. It must not change them, nor outlive this.</summary>
    public PointColumns View(PointFields fields)
    {
        var view = new PointColumns(Count, PointFields.None, ExtraByteCount);
        foreach (PointFields field in Each(fields & Fields))
        {
            view.buffers[IndexOf(field)] = buffers[IndexOf(field)];
        }

        view.Fields = fields & Fields;
        view.borrowed = view.Fields;
        return view;
    }

    /// <summary>Gives shared columns buffers of their own, so that they can be changed.</summary>
    public void Detach(PointFields fields)
    {
        using PointColumns shared = View(fields & borrowed);
        Remove(shared.Fields);
        Add(shared.Fields);
        Copy(shared, 0, Count, 0, shared.Fields);
    }

    public void Truncate(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Count);
        Count = count;
    }

    /// <summary>Copies fields of the points at ascending positions to consecutive places here.</summary>
    public void Gather(PointColumns source, ReadOnlySpan<int> positions, int at, PointFields fields)
    {
        if (positions.Length == source.Count)
        {
            Copy(source, 0, source.Count, at, fields);
            return;
        }

        foreach (PointFields field in Each(fields))
        {
            int width = WidthOf(field);
            Rows.Gather(source.Bytes(field), positions, Bytes(field)[(at * width)..], width);
        }
    }

    /// <summary>Copies fields of a run of points of <paramref name="source"/> to consecutive places here.</summary>
    public void Copy(PointColumns source, int first, int count, int at, PointFields fields)
    {
        foreach (PointFields field in Each(fields))
        {
            int width = WidthOf(field);
            source.Bytes(field).Slice(first * width, count * width).CopyTo(Bytes(field)[(at * width)..]);
        }
    }

    public void Dispose() => Remove(Fields);

    private static InvalidOperationException NotLoaded(PointFields field) => new($"{field} was not loaded.");

    private static int IndexOf(PointFields field) => BitOperations.TrailingZeroCount((int)field);
}
