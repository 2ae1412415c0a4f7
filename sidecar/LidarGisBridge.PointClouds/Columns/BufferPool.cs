using System.Numerics;

namespace LidarGisBridge.PointClouds.Columns;

/// <summary>
/// Reuses the large arrays behind columns. <see cref="System.Buffers.ArrayPool{T}.Shared"/> would round a column up to
/// a power of two and keep an unbounded amount per core, which makes a memory budget meaningless.
/// </summary>
internal static class BufferPool
{
    private const int SmallestSize = 1024;
    private const int SizesPerDoubling = 8;
    private const long IdleBytesPerCore = 24 << 20;

    private static readonly Lock Gate = new();
    private static readonly Dictionary<int, Stack<byte[]>> IdleBySize = [];
    private static long idleBytes;

    /// <summary>An array of at least <paramref name="length"/> bytes with arbitrary content.</summary>
    public static byte[] Rent(int length)
    {
        int size = RoundUp(length);
        lock (Gate)
        {
            if (IdleBySize.TryGetValue(size, out Stack<byte[]>? idle) && idle.TryPop(out byte[]? buffer))
            {
                idleBytes -= size;
                return buffer;
            }
        }

        return GC.AllocateUninitializedArray<byte>(size);
    }

    public static void Return(byte[] buffer)
    {
        lock (Gate)
        {
            // A full pool holds mostly sizes that nobody asks for any more.
            if (idleBytes + buffer.Length > IdleBytesPerCore * Environment.ProcessorCount)
            {
                Clear();
            }

            if (!IdleBySize.TryGetValue(buffer.Length, out Stack<byte[]>? idle))
            {
                IdleBySize[buffer.Length] = idle = new Stack<byte[]>();
            }

            idle.Push(buffer);
            idleBytes += buffer.Length;
        }
    }

    /// <summary>Leaves all idle arrays to the garbage collector.</summary>
    public static void Clear()
    {
        lock (Gate)
        {
            IdleBySize.Clear();
            idleBytes = 0;
        }
    }

    private static int RoundUp(int length)
    {
        if (length <= SmallestSize)
        {
            return SmallestSize;
        }

        long step = (1L << BitOperations.Log2((uint)length)) / SizesPerDoubling;
        return (int)Math.Min((length + step - 1) / step * step, Array.MaxLength);
    }
}
