namespace LidarGisBridge.PointClouds.Sources;

/// <summary>A location is a path or an http(s) address.</summary>
internal static class Locations
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    public static bool IsRemote(string location) =>
        location.StartsWith("http://", StringComparison.OrdinalIgnoreCase)
        || location.StartsWith("https://", StringComparison.OrdinalIgnoreCase);

    /// <summary>The last part of the path, without an address's query.</summary>
    public static string FileNameOf(string location) =>
        Path.GetFileName(IsRemote(location) ? Uri.UnescapeDataString(ToUri(location).AbsolutePath) : location);

    /// <summary>The file name without .las, .laz, .copc.laz or .las.gz; for EPT, the folder's name.</summary>
    public static string StemOf(string location)
    {
        string name = FileNameOf(location);
        if (name.Equals("ept.json", StringComparison.OrdinalIgnoreCase))
        {
            return FileNameOf(Beside(location, ".").TrimEnd('/', '\\'));
        }

        string stem = Path.GetFileNameWithoutExtension(
            name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^".gz".Length] : name);
        return stem.EndsWith(".copc", StringComparison.OrdinalIgnoreCase) ? stem[..^".copc".Length] : stem;
    }

    /// <summary>
    /// Resolves a reference found in the file at <paramref name="location"/>, perhaps written on Windows.
    /// </summary>
    public static string Beside(string location, string reference)
    {
        if (IsRemote(reference))
        {
            return reference;
        }

        reference = reference.Replace('\\', '/');
        if (!IsRemote(location))
        {
            return Path.GetFullPath(reference, Path.GetDirectoryName(Path.GetFullPath(location))!);
        }

        // What a server sends may name other addresses, but never a file on this machine.
        return Uri.TryCreate(ToUri(location), reference, out Uri? address) && IsRemote(address.AbsoluteUri)
            ? address.AbsoluteUri
            : throw new PointCloudException(
                $"{location} refers to {reference}, which is not on a web server; correct it.");
    }

    /// <summary>
    /// As <see cref="Beside"/>; but a list made on another machine still works when its tiles lie beside it.
    /// </summary>
    public static string Find(string list, string reference)
    {
        string location = Beside(list, reference);
        bool absolute = reference.StartsWith('/') || reference.StartsWith('\\') || reference is [_, ':', ..];
        if (!absolute || IsRemote(location) || File.Exists(location))
        {
            return location;
        }

        string nearby = Beside(list, Path.GetFileName(location));
        return File.Exists(nearby) ? nearby : location;
    }

    public static IByteSource Open(string location, CancellationToken cancellation) => !IsRemote(location)
        ? new FileByteSource(location)
        : TryOpen(location, cancellation)
            ?? throw new PointCloudException($"{location} is not on the server, or is not public; check the address.");

    /// <summary>Null when there is no such file.</summary>
    public static IByteSource? TryOpen(string location, CancellationToken cancellation) => IsRemote(location)
        ? HttpByteSource.TryOpen(ToUri(location).AbsoluteUri, Patience, cancellation)
        : File.Exists(location) ? new FileByteSource(location) : null;

    private static Uri ToUri(string address) => Uri.TryCreate(address, UriKind.Absolute, out Uri? uri)
        ? uri
        : throw new PointCloudException($"{address} is not a valid address; check its spelling.");
}
