namespace LidarGisBridge.PointClouds.Sources;

/// <summary>Files that belong to a point file, and have its name with another extension.</summary>
internal static class Companions
{
    /// <summary>Tries the extension in lower case and in upper case. Null when there is no such file.</summary>
    public static IByteSource? TryOpen(string location, string extension, CancellationToken cancellation)
    {
        string stem = Path.GetFileNameWithoutExtension(Locations.FileNameOf(location));
        IByteSource? Open(string name) => Locations.TryOpen(
            Locations.Beside(location, Locations.IsWeb(location) ? Uri.EscapeDataString(name) : name), cancellation);
        return Open(stem + extension) ?? Open(stem + extension.ToUpperInvariant());
    }
}
