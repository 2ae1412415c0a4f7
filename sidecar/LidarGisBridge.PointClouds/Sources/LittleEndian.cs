using System.Runtime.InteropServices;
using System.Text;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>Fields at fixed offsets. The formats are little-endian, and so is every platform we build for.</summary>
internal static class LittleEndian
{
    public static T Get<T>(this ReadOnlySpan<byte> bytes, int offset)
        where T : unmanaged => MemoryMarshal.Read<T>(bytes[offset..]);

    public static void Set<T>(this Span<byte> bytes, int offset, T value)
        where T : unmanaged => MemoryMarshal.Write(bytes[offset..], in value);

    /// <summary>
    /// Text up to the first NUL. Latin-1 maps every byte to a character, so none changes on rewriting.
    /// </summary>
    public static string GetText(this ReadOnlySpan<byte> bytes, int offset, int length)
    {
        ReadOnlySpan<byte> field = bytes.Slice(offset, length);
        int end = field.IndexOf((byte)0);
        return Encoding.Latin1.GetString(end < 0 ? field : field[..end]);
    }

    public static void SetText(this Span<byte> bytes, int offset, int length, string text)
    {
        Span<byte> field = bytes.Slice(offset, length);
        field.Clear();
        Encoding.Latin1.GetBytes(text.AsSpan(0, Math.Min(text.Length, length)), field);
    }
}
