using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LidarGisBridge.PointClouds.Columns;

/// <summary>Scratch memory from the <see cref="BufferPool"/>, with arbitrary content at first.</summary>
internal sealed class PooledArray<T>(int length) : IDisposable
    where T : unmanaged
{
    private byte[]? buffer = BufferPool.Rent(checked(length * Unsafe.SizeOf<T>()));

    public byte[] Buffer => buffer ?? throw new ObjectDisposedException(nameof(PooledArray<T>));

    public Span<T> Span => MemoryMarshal.Cast<byte, T>(Buffer.AsSpan())[..length];

    public void Dispose()
    {
        if (buffer is not null)
        {
            BufferPool.Return(buffer);
            buffer = null;
        }
    }
}
