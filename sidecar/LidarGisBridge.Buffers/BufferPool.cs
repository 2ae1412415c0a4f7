using System.Numerics;

namespace LidarGisBridge.Buffers;

/// <summary>
/// Reuses the large arrays behind columns and geometry. <see cref="System.Buffers.ArrayPool{T}.Shared"/> would round
/// each up to a power of two and keep every size for ever, which makes a memory budget meaningless.
/// </summary>
/// <remarks>
/// Before it allocates, it lets go of as many idle bytes, so the process stays near the most that was ever in use.
/// </remarks>
internal static class BufferPool
{
    private const int SmallestSize = 1024;
    private const int SizesPerDoubling = 8;
    private const int SizeCount = 21 * SizesPerDoubling + 1;

    /// <summary>A request takes an array of up to twice its size.</summary>
    private const int LargerSizesTried = SizesPerDoubling;

    private const long AlwaysKeptBytes = 24 << 20;

    /// <summary>
    /// The stages of a chunk take turns with arrays of different sizes. With fewer to spare, each stage would drop
    /// those of the last and fault in fresh pages, and all threads would keep stopping for the collector.
    /// </summary>
    private const double IdleFraction = 0.7;

    private static readonly Lock Gate = new();

    /// <summary>The idle arrays of each size, with the time at which each came back. The oldest is first.</summary>
    private static readonly List<(byte[] Buffer, long Time)>?[] Idle = new List<(byte[], long)>[SizeCount];

    private static readonly Dictionary<object, long> Allowances = [];

    private static long ownedBytes;
    private static long idleBytes;
    private static long clock;

    public static long IdleBytes => Volatile.Read(ref idleBytes);

    /// <summary>
    /// Each run says how many idle bytes its budget allows. The allowances of concurrent runs add up.
    /// </summary>
    public static void Allow(object owner, long spareBytes)
    {
        lock (Gate)
        {
            Allowances[owner] = spareBytes;
        }
    }

    public static void Withdraw(object owner)
    {
        lock (Gate)
        {
            Allowances.Remove(owner);
        }
    }

    /// <summary>An array of at least <paramref name="length"/> bytes with arbitrary content.</summary>
    public static byte[] Rent(long length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        int size = SizeOf(length <= Array.MaxLength ? (int)length : throw new InsufficientMemoryException());
        lock (Gate)
        {
            if (TakeIdle(size) is { } buffer)
            {
                return buffer;
            }

            ReleaseBeforeAllocating(LengthOf(size));
        }

        return Heap.Current.Allocate(LengthOf(size));
    }

    public static void Return(byte[] buffer)
    {
        lock (Gate)
        {
            (Idle[SizeOf(buffer.Length)] ??= []).Add((buffer, clock++));
            idleBytes += buffer.Length;
        }
    }

    /// <summary>Leaves all idle arrays to the garbage collector.</summary>
    public static void Clear()
    {
        lock (Gate)
        {
            Heap.Current.NoteReleased(idleBytes);
            Array.Clear(Idle);
            (ownedBytes, idleBytes) = (0, 0);
        }
    }

    /// <summary>Gives the system back the memory of all idle arrays. They get fresh pages when next used.</summary>
    public static void DiscardIdlePages()
    {
        for (int size = SizeCount - 1; size >= 0; size--)
        {
            foreach ((byte[] buffer, _) in TakeAllIdle(size))
            {
                Pages.Discard(buffer);
                Return(buffer);
            }
        }
    }

    /// <summary>The number of the smallest size that holds a length.</summary>
    private static int SizeOf(int length)
    {
        if (length <= SmallestSize)
        {
            return 0;
        }

        int doublings = BitOperations.Log2((uint)(length - 1) / SmallestSize);
        int step = SmallestSize / SizesPerDoubling << doublings;
        return (doublings - 1) * SizesPerDoubling + (length - 1) / step + 1;
    }

    private static int LengthOf(int size)
    {
        long step = (long)SmallestSize / SizesPerDoubling << (size / SizesPerDoubling);
        return (int)Math.Min(step * (SizesPerDoubling + size % SizesPerDoubling), Array.MaxLength);
    }

    private static byte[]? TakeIdle(int wanted)
    {
        for (int size = wanted; size <= wanted + LargerSizesTried && size < SizeCount; size++)
        {
            if (Idle[size] is [.., (var buffer, _)] list)
            {
                list.RemoveAt(list.Count - 1);
                idleBytes -= buffer.Length;
                return buffer;
            }
        }

        return null;
    }

    private static List<(byte[] Buffer, long)> TakeAllIdle(int size)
    {
        lock (Gate)
        {
            List<(byte[], long)> taken = Idle[size] ?? [];
            Idle[size] = null;
            idleBytes -= (long)taken.Count * LengthOf(size);
            return taken;
        }
    }

    private static void ReleaseBeforeAllocating(long needed)
    {
        long allowed = Allowances.Count == 0 ? long.MaxValue : Allowances.Values.Sum();
        long spare = Math.Min((long)(IdleFraction * ownedBytes), allowed);
        long target = Math.Max(idleBytes - needed, Math.Max(AlwaysKeptBytes, spare));
        ownedBytes += needed;
        while (idleBytes > target)
        {
            List<(byte[] Buffer, long)> oldest =
                Idle.MinBy(list => list is [var first, ..] ? first.Time : long.MaxValue)!;
            ownedBytes -= oldest[0].Buffer.Length;
            idleBytes -= oldest[0].Buffer.Length;
            Heap.Current.NoteReleased(oldest[0].Buffer.Length);
            oldest.RemoveAt(0);
        }
    }
}
