using System.Runtime.InteropServices;

namespace LidarGisBridge.Buffers;

/// <summary>The system's memory behind an array.</summary>
internal static partial class Pages
{
    private const int NotNeeded = 4;

    public static bool CanDiscard => OperatingSystem.IsLinux();

    /// <summary>
    /// Gives back the whole pages of an array whose content no longer matters. Unlike a collection, this stops no
    /// other thread.
    /// </summary>
    public static unsafe void Discard(byte[] array)
    {
        long pageSize = Environment.SystemPageSize;
        fixed (byte* start = array)
        {
            long first = ((long)start + pageSize - 1) / pageSize * pageSize;
            long end = ((long)start + array.Length) / pageSize * pageSize;
            if (first < end)
            {
                // If the system declines, the array merely keeps its memory.
                _ = Advise((nint)first, (nuint)(end - first), NotNeeded);
            }
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
