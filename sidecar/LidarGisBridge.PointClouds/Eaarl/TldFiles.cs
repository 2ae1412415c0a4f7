using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Finds and opens TLD files, plain or packed.</summary>
/// <param name="newScratchPath">Where a packed file may be unpacked.</param>
internal sealed class TldFiles(Func<string> newScratchPath, CancellationToken cancellation)
{
    private const string Gzip = ".gz";
    private const string Bzip2 = ".bz2";

    /// <summary>Holds the last record that an index can point to, and shows whether another follows.</summary>
    private const long MostBytes = (long)uint.MaxValue + TldLayout.LongestRecord + 1;

    private static readonly string[] Packings = ["", Gzip, Bzip2];

    /// <summary>What an index calls the file: its name once unpacked.</summary>
    public static string NameOf(string location)
    {
        string name = Locations.FileNameOf(location);
        return name[..^Packings[PackingOf(name)].Length];
    }

    /// <summary>The TLD files of a folder by name, each in the form that is easiest to read.</summary>
    public static List<string> In(string folder) =>
    [
        .. Directory.EnumerateFiles(folder)
            .Where(path => NameOf(path).EndsWith(".tld", StringComparison.OrdinalIgnoreCase))
            .Where(path => !NameOf(path).StartsWith('.'))
            .OrderBy(NameOf, StringComparer.Ordinal)
            .ThenBy(PackingOf)
            .DistinctBy(NameOf),
    ];

    /// <summary>Where a file that an index names is sought, in order.</summary>
    public static IEnumerable<string> PlacesFor(string folder, string name) =>
        from subfolder in (string[])["", "eaarl"]
        from packing in Packings
        select Locations.IsRemote(folder)
            ? InRemoteFolder(folder, subfolder, name + packing)
            : Path.Join(folder, subfolder, name + packing);

    /// <summary>Null when it is in none of its places.</summary>
    public IByteSource? Find(string folder, string name) => PlacesFor(folder, name)
        .Select(place => Locations.TryOpen(place, cancellation))
        .FirstOrDefault(source => source is not null) is { } found ? Unpack(found) : null;

    public IByteSource Open(string location) => Unpack(Locations.Open(location, cancellation));

    /// <summary>The query of a signed address stays at the end.</summary>
    private static string InRemoteFolder(string folder, string subfolder, string name)
    {
        string[] parts = folder.Split('?', 2);
        parts[0] = Path.Join(parts[0], subfolder, Locations.IsWeb(folder) ? Uri.EscapeDataString(name) : name);
        return string.Join('?', parts).Replace('\\', '/');
    }

    private static int PackingOf(string name) =>
        Array.FindLastIndex(Packings, packing => name.EndsWith(packing, StringComparison.OrdinalIgnoreCase));

    private IByteSource Unpack(IByteSource source) => Packings[PackingOf(Locations.FileNameOf(source.Name))] switch
    {
        Bzip2 => throw new PointCloudException($"{source.Name} is packed with bzip2; decompress it first."),
        Gzip when GzipByteSource.IsGzip(source) =>
            new GzipByteSource(source, newScratchPath(), MostBytes, cancellation),
        _ => source,
    };
}
