using System.IO.Compression;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// Tiles in a zip archive, whose locations are like <c>delivery.zip/data/a.laz</c>, and gzipped ones. Neither format
/// has random access, so each tile is unpacked once into the work folder, where all processes of a run find it.
/// </summary>
internal static class PackedTiles
{
    private const string Zip = ".zip";
    private const string Gzip = ".gz";

    public static bool IsArchive(string path) => path.EndsWith(Zip, StringComparison.OrdinalIgnoreCase);

    /// <summary>Returns the archive that holds a tile, or null if the tile is a file of its own.</summary>
    public static string? ArchiveOf(string location)
    {
        bool mayBeInside = !Locations.IsRemote(location) && location.Contains(Zip, StringComparison.OrdinalIgnoreCase);
        string? holder = mayBeInside ? Path.GetDirectoryName(location) : null;
        while (holder is not null && !Path.Exists(holder))
        {
            holder = Path.GetDirectoryName(holder);
        }

        return holder is not null && IsArchive(holder) && File.Exists(holder) ? holder : null;
    }

    /// <summary>Returns the location and the size of each file in an archive, or null if it is damaged.</summary>
    public static List<(string Location, long Length)>? List(string archive)
    {
        try
        {
            using ZipArchive zip = ZipFile.OpenRead(archive);
            return [.. zip.Entries.Select(entry => (LocationOf(archive, entry), entry.Length))];
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Opens any tile, packed or not.</summary>
    public static IByteSource Open(string location, RunContext run)
    {
        if (Locations.IsRemote(location) && IsArchive(Locations.FileNameOf(location)))
        {
            throw new PointCloudException($"{Locations.FileNameOf(location)} is an archive; download it first.");
        }

        string? archive = IsArchive(location) ? location : ArchiveOf(location);
        IByteSource packed = Locations.Open(archive ?? location, run.Cancellation);
        if (archive is null && !(IsGzipped(location) && GzipByteSource.IsGzip(packed)))
        {
            return packed;
        }

        string copy = Path.Join(run.Work.Subfolder("unpacked"), ResumeKey.Of(location, packed.Stamp).Hash);
        if (!File.Exists(copy))
        {
            string partial = AtomicFile.PartialNameFor(copy);
            Unpack(packed, location, partial, run.Cancellation);
            FileHolds.Move(partial, copy);
        }

        return new UnpackedTile(location, packed.Stamp, new FileByteSource(copy));
    }

    private static bool IsGzipped(string location) =>
        Locations.FileNameOf(location).EndsWith(Gzip, StringComparison.OrdinalIgnoreCase);

    /// <summary>Some programs for Windows separate an entry's folders by backslashes.</summary>
    private static string LocationOf(string archive, ZipArchiveEntry entry) =>
        Path.Join([archive, .. entry.FullName.Split('/', '\\').Where(part => part is not ("" or "." or ".."))]);

    private static void Unpack(IByteSource packed, string location, string target, CancellationToken cancellation)
    {
        try
        {
            using ZipArchive? zip = IsArchive(packed.Name) ? ZipFile.OpenRead(packed.Name) : null;
            using Stream entry =
                zip is null ? ByteSourceStream.Buffered(packed) : OpenEntry(zip, packed.Name, location);
            using Stream content = IsGzipped(location) ? new GZipStream(entry, CompressionMode.Decompress) : entry;
            using FileStream file = File.Create(target);
            byte[] buffer = new byte[64 << 10];
            while (content.Read(buffer) is > 0 and var count)
            {
                cancellation.ThrowIfCancellationRequested();
                file.Write(buffer, 0, count);
            }
        }
        catch (InvalidDataException error)
        {
            throw new PointCloudException(
                $"{location} cannot be unpacked ({error.Message.TrimEnd('.')}); copy or download it again, or unpack "
                + "it with another program.", error);
        }
    }

    private static Stream OpenEntry(ZipArchive zip, string archive, string location) =>
        zip.Entries.FirstOrDefault(entry => LocationOf(archive, entry) == location) switch
        {
            null => throw new PointCloudException($"{location} does not exist; check the path."),
            { IsEncrypted: true } => throw new PointCloudException($"{location} has a password; unpack it first."),
            var entry => entry.Open(),
        };

    private sealed record UnpackedTile(string Name, string Stamp, IByteSource Copy) : IByteSource
    {
        public long Length => Copy.Length;

        public void Read(long offset, Span<byte> target)
        {
            if (offset > Length - target.Length)
            {
                throw PointCloudException.Damaged(Name, $"it ends early, at byte {Length:N0}");
            }

            Copy.Read(offset, target);
        }
    }
}
