using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.Buffers;

/// <summary>Scratch memory from the <see cref="BufferPool"/>, with arbitrary content at first.</summary>
internal sealed class PooledArray<T>(int length) : IDisposable
    where T : unmanaged
{
    private byte[]? buffer = BufferPool.Rent((long)length * Unsafe.SizeOf<T>());

    public int Length { get; private set; } = length;

    public byte[] Buffer
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ObjectDisposedException.ThrowIf(buffer is null, this);
            return buffer;
        }
    }

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            // Hot loops fetch it for each element, and the buffer is known to be long enough.
            ref byte first = ref MemoryMarshal.GetArrayDataReference(Buffer);
            return MemoryMarshal.CreateSpan(ref Unsafe.As<byte, T>(ref first), Length);
        }
    }

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Span[index];
    }

    /// <summary>Makes it at least this long, and keeps its content. Earlier spans must not be used again.</summary>
    public void Reserve(int leastLength)
    {
        if (leastLength > Length)
        {
            using var other = new PooledArray<T>(Math.Max(leastLength, Length + Length / 2));
            Span.CopyTo(other.Span);
            (buffer, Length, other.buffer) = (other.buffer, other.Length, buffer);
        }
    }

    public void Dispose()
    {
        if (buffer is not null)
        {
            BufferPool.Return(buffer);
            buffer = null;
        }
    }
}
