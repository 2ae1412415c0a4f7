using System.IO.Compression;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>
/// The content of a gzip file. The format has no random access, so it is unpacked once, to a scratch file.
/// </summary>
internal sealed class GzipByteSource : IByteSource, IDisposable
{
    private readonly IByteSource packed;
    private readonly ScratchFile content;

    /// <param name="mostBytes">Where unpacking stops, since a small file can unpack to fill any disk.</param>
    public GzipByteSource(IByteSource packed, string scratchPath, long mostBytes, CancellationToken cancellation)
    {
        this.packed = packed;
        content = new ScratchFile(scratchPath);
        try
        {
            Unpack(mostBytes, cancellation);
        }
        catch (InvalidDataException)
        {
            Warning = $"{Name} fails to unpack after {Length:N0} bytes, and some of those may be wrong; copy or "
                + "download it again.";
        }
        catch
        {
            content.Dispose();
            throw;
        }
    }

    public string Name => packed.Name;

    public long Length => content.Length;

    public string Stamp => packed.Stamp;

    /// <summary>Set when unpacking met a fault. The content is then what came before it.</summary>
    public string? Warning { get; }

    /// <summary>By content, because browsers and servers unpack files without renaming them.</summary>
    public static bool IsGzip(IByteSource source) => source.Length >= 4 && source.Read(0, 4) is [0x1F, 0x8B, 8, _];

    public void Read(long offset, Span<byte> target)
    {
        if (offset < 0 || offset > Length - target.Length)
        {
            throw PointCloudException.Damaged(Name, $"it ends early, at byte {Length:N0}");
        }

        content.Read(offset, target);
    }

    public void Dispose() => content.Dispose();

    private void Unpack(long mostBytes, CancellationToken cancellation)
    {
        using var stream = new GZipStream(ByteSourceStream.Buffered(packed), CompressionMode.Decompress);
        byte[] buffer = new byte[64 << 10];
        while (content.Length < mostBytes && stream.Read(buffer) is > 0 and var count)
        {
            cancellation.ThrowIfCancellationRequested();
            content.Append(buffer.AsSpan(0, count));
        }
    }
}
