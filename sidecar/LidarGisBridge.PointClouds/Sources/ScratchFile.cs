using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>Bytes kept on disk instead of in memory. One thread appends, then any may read.</summary>
internal sealed class ScratchFile(string path) : IByteSource, IDisposable
{
    private readonly SafeFileHandle file =
        File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, FileOptions.DeleteOnClose);

    public string Name => path;

    public long Length { get; private set; }

    /// <summary>In the system's temporary folder. Not even a killed process leaves it behind.</summary>
    public static ScratchFile Unnamed()
    {
        var scratch = new ScratchFile(Path.Join(Path.GetTempPath(), $"lidarbridge-{Guid.NewGuid():N}"));
        File.Delete(scratch.Name);
        return scratch;
    }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        RandomAccess.Write(file, bytes, Length);
        Length += bytes.Length;
    }

    /// <summary>In place of appending, for threads that share out the offsets among themselves.</summary>
    public void Write(long offset, ReadOnlySpan<byte> bytes) => RandomAccess.Write(file, bytes, offset);

    public void Read(long offset, Span<byte> target)
    {
        while (!target.IsEmpty)
        {
            int count = RandomAccess.Read(file, target, offset);
            offset += count > 0
                ? count
                : throw PointCloudException.Damaged(Name, $"it ends early, at byte {offset:N0}");
            target = target[count..];
        }
    }

    public void Dispose() => file.Dispose();
}
