using LidarGisBridge.PointClouds.Sources.Remote;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>A location is a path, an http(s) address or an s3 address.</summary>
internal static class Locations
{
    public static bool IsRemote(string location) => IsWeb(location) || S3Address.IsOne(location);

    public static bool IsWeb(string location) =>
        location.StartsWith("http://", StringComparison.OrdinalIgnoreCase)
        || location.StartsWith("https://", StringComparison.OrdinalIgnoreCase);

    /// <summary>Returns the location as outputs and messages may show it. It can be opened in that form too.</summary>
    public static string WithoutSecrets(string location) => IsWeb(location) ? Signatures.Hide(location) : location;

    /// <summary>The last part of the path, without an address's query.</summary>
    public static string FileNameOf(string location) =>
        Path.GetFileName(IsWeb(location) ? Uri.UnescapeDataString(ToUri(location).AbsolutePath) : location);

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
    /// Resolves a reference found in the file at <paramref name="location"/>, perhaps written on Windows. The
    /// query of a signed address is passed on to other files on the same server.
    /// </summary>
    public static string Beside(string location, string reference)
    {
        if (IsRemote(reference))
        {
            return IsWeb(reference) && IsWeb(location) && location.Contains('?', StringComparison.Ordinal)
                ? BesideOnWeb(location, reference)
                : WithoutSecrets(reference);
        }

        reference = reference.Replace('\\', '/');
        return IsWeb(location) ? BesideOnWeb(location, reference)
            : S3Address.IsOne(location) ? $"{S3Address.Parse(location).Beside(reference)}"
            : Path.GetFullPath(reference, Path.GetDirectoryName(Path.GetFullPath(location))!);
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

    public static IByteSource Open(string location, CancellationToken cancellation) =>
        IsRemote(location) ? OpenRemote(location, isOptional: false, cancellation)! : new FileByteSource(location);

    /// <summary>Looks for a file that need not exist, and returns null if it does not.</summary>
    public static IByteSource? TryOpen(string location, CancellationToken cancellation) => IsRemote(location)
        ? OpenRemote(location, isOptional: true, cancellation)
        : File.Exists(location) ? new FileByteSource(location) : null;

    /// <summary>Opens a file that will be read whole, which takes a web server only one request.</summary>
    public static IByteSource OpenDocument(string location, CancellationToken cancellation) => IsWeb(location)
        ? WebRequests.Download(Normalize(location), cancellation)
        : Open(location, cancellation);

    private static IByteSource? OpenRemote(string address, bool isOptional, CancellationToken cancellation) =>
        IsWeb(address)
            ? HttpByteSource.Open(Normalize(address), isOptional, cancellation)
            : S3ByteSource.Open(S3Address.Parse(address), isOptional, cancellation);

    /// <summary>What a server sends may name other addresses, but never a file on this machine.</summary>
    private static string BesideOnWeb(string location, string reference)
    {
        Uri list = ToUri(location);
        if (!Uri.TryCreate(list, reference, out Uri? address) || !IsWeb(address.AbsoluteUri))
        {
            throw new PointCloudException(
                $"{WithoutSecrets(location)} refers to {reference}, which is not on a web server; correct it.");
        }

        bool takesQuery = address.Query.Length == 0
            && address.GetLeftPart(UriPartial.Authority) == list.GetLeftPart(UriPartial.Authority);
        return WithoutSecrets(takesQuery ? address.GetLeftPart(UriPartial.Path) + list.Query : address.AbsoluteUri);
    }

    private static string Normalize(string address) => ToUri(WithoutSecrets(address)).AbsoluteUri;

    private static Uri ToUri(string address) => Uri.TryCreate(address, UriKind.Absolute, out Uri? uri)
        ? uri
        : throw new PointCloudException($"{WithoutSecrets(address)} is not a valid address; check its spelling.");
}
