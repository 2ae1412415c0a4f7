using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Results;

/// <summary>
/// Shorter forms, without loss, of what is saved for every point. Writing and deleting those files takes longer than
/// packing does, and a survey's worth of them must fit on the disk.
/// </summary>
internal static class Packing
{
    /// <summary>A byte of this value moves on by as much, without giving a place.</summary>
    private const int Skip = byte.MaxValue;

    /// <summary>
    /// Writes ascending places in a block. If they have no gaps, as inside a chunk, only the first is written.
    /// </summary>
    public static void WritePlaces(this BinaryWriter writer, ReadOnlySpan<int> places)
    {
        bool isUnbroken = places is [var first, .., var last] && last - first == places.Length - 1;
        writer.Write(isUnbroken);
        if (isUnbroken)
        {
            writer.Write(places[0]);
        }
        else
        {
            WriteDistances(writer, places);
        }
    }

    public static void ReadPlaces(this BinaryReader reader, Span<int> places)
    {
        if (reader.ReadBoolean())
        {
            Rows.FillSequence(places, reader.ReadInt32());
        }
        else
        {
            ReadDistances(reader, places);
        }
    }

    /// <summary>
    /// Writes values in two bytes each if they lie close together, as the heights of a block mostly do.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void WriteIntegers(this BinaryWriter writer, ReadOnlySpan<int> values)
    {
        (int least, int greatest) = ColumnRange.Of(values);
        bool areClose = (long)greatest - least <= ushort.MaxValue;
        writer.Write(areClose);
        if (!areClose)
        {
            writer.Write(MemoryMarshal.AsBytes(values));
            return;
        }

        using var buffer = new PooledArray<ushort>(values.Length);
        Span<ushort> rises = buffer.Span;
        for (int index = 0; index < values.Length; index++)
        {
            rises[index] = (ushort)(values[index] - least);
        }

        writer.Write(least);
        writer.Write(MemoryMarshal.AsBytes(rises));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ReadIntegers(this BinaryReader reader, Span<int> values)
    {
        if (!reader.ReadBoolean())
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(values));
            return;
        }

        int least = reader.ReadInt32();
        using var buffer = new PooledArray<ushort>(values.Length);
        Span<ushort> rises = buffer.Span;
        reader.ReadExactly(MemoryMarshal.AsBytes(rises));
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = least + rises[index];
        }
    }

    /// <summary>Writes values as integers if all are exactly steps of the axis, as saved elevations are.</summary>
    public static void WriteNumbers(this BinaryWriter writer, ReadOnlySpan<double> values, Axis axis)
    {
        using var steps = new PooledArray<int>(values.Length);
        bool areSteps = TryFindSteps(values, axis, steps.Span);
        writer.Write(areSteps);
        if (areSteps)
        {
            writer.WriteIntegers(steps.Span);
        }
        else
        {
            writer.Write(MemoryMarshal.AsBytes(values));
        }
    }

    public static void ReadNumbers(this BinaryReader reader, Span<double> values, Axis axis)
    {
        if (!reader.ReadBoolean())
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(values));
            return;
        }

        using var steps = new PooledArray<int>(values.Length);
        reader.ReadIntegers(steps.Span);
        StandardAttribute.ReadCoordinates(steps.Span, values, axis.Scale, axis.Offset);
    }

    /// <summary>Writes each place as its distance from the one before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WriteDistances(BinaryWriter writer, ReadOnlySpan<int> places)
    {
        using var buffer = new PooledArray<byte>(places.IsEmpty ? 0 : places.Length + places[^1] / Skip);
        Span<byte> distances = buffer.Span;
        (int count, int last) = (0, 0);
        foreach (int place in places)
        {
            for (; place - last >= Skip; last += Skip)
            {
                distances[count++] = Skip;
            }

            distances[count++] = (byte)(place - last);
            last = place;
        }

        writer.WriteList<byte>(distances[..count]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadDistances(BinaryReader reader, Span<int> places)
    {
        using var distances = new PooledArray<byte>(reader.ReadInt32());
        reader.ReadExactly(distances.Span);
        (int count, int place) = (0, 0);
        foreach (byte distance in distances.Span)
        {
            place += distance;
            if (distance != Skip)
            {
                places[count++] = place;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryFindSteps(ReadOnlySpan<double> values, Axis axis, Span<int> steps)
    {
        double stepsPerUnit = 1 / axis.Scale;
        for (int index = 0; index < values.Length; index++)
        {
            double nearest = Math.Round((values[index] - axis.Offset) * stepsPerUnit);
            steps[index] = double.ConvertToIntegerNative<int>(nearest);
        }

        using var restored = new PooledArray<double>(values.Length);
        StandardAttribute.ReadCoordinates(steps, restored.Span, axis.Scale, axis.Offset);
        return MemoryMarshal.AsBytes(restored.Span).SequenceEqual(MemoryMarshal.AsBytes(values));
    }
}
