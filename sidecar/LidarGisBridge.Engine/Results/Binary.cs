using System.Runtime.InteropServices;

namespace LidarGisBridge.Engine.Results;

/// <summary>
/// Saves structs as their bytes, which only the same build reads again, in one run or its resumption.
/// </summary>
internal static class Binary
{
    public static void WriteValue<T>(this BinaryWriter writer, T value)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes([value]));

    public static T ReadValue<T>(this BinaryReader reader)
        where T : unmanaged
    {
        T value = default;
        reader.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    public static void WriteList<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    public static T[] ReadList<T>(this BinaryReader reader)
        where T : unmanaged
    {
        var values = new T[reader.ReadInt32()];
        reader.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}
