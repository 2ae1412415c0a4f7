using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>A local file. It is open only during a read, so a survey of any size keeps few files open.</summary>
internal sealed class FileByteSource : IByteSource
{
    public FileByteSource(string path)
    {
        Name = path;
        try
        {
            using SafeFileHandle file = Open();
            Length = RandomAccess.GetLength(file);
            Stamp = $"{Length} {File.GetLastWriteTimeUtc(file).Ticks}";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            throw Explain(error);
        }
    }

    public string Name { get; }

    public long Length { get; }

    public string Stamp { get; }

    public void Read(long offset, Span<byte> target)
    {
        try
        {
            using SafeFileHandle file = Open();
            while (!target.IsEmpty)
            {
                int count = RandomAccess.Read(file, target, offset);
                if (count == 0)
                {
                    throw PointCloudException.Damaged(Name, $"it ends early, at byte {offset:N0}");
                }

                offset += count;
                target = target[count..];
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Explain(error);
        }
    }

    private SafeFileHandle Open() =>
        File.OpenHandle(Name, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    private PointCloudException Explain(Exception error) => error switch
    {
        FileNotFoundException or DirectoryNotFoundException => new($"{Name} does not exist; check the path.", error),
        UnauthorizedAccessException => new($"{Name} may not be read; check its permissions.", error),
        _ => new($"{Name} cannot be read ({error.Message.TrimEnd('.')}); check the disk and try again.", error),
    };
}
