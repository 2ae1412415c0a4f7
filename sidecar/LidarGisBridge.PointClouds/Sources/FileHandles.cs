using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.PointClouds.Sources;

internal static class FileHandles
{
    /// <summary>Fills the target. One read may give fewer bytes than asked for, as on a network drive.</summary>
    public static void ReadExactly(this SafeFileHandle file, long offset, Span<byte> target)
    {
        while (!target.IsEmpty)
        {
            int count = RandomAccess.Read(file, target, offset);
            offset += count > 0 ? count : throw new EndOfStreamException("A work file ends early.");
            target = target[count..];
        }
    }
}
