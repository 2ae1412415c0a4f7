using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Runtime;

internal static class Paths
{
    private const int MostLinks = 40;

    /// <summary>
    /// Returns a text that is equal for two spellings of one file, such as through a link or in another letter case.
    /// </summary>
    public static string Identity(string location)
    {
        if (Locations.IsRemote(location))
        {
            return location;
        }

        int linksLeft = MostLinks;
        string resolved = Resolve(Path.TrimEndingDirectorySeparator(Path.GetFullPath(location)), ref linksLeft);
        return OperatingSystem.IsLinux() ? resolved : resolved.ToUpperInvariant();
    }

    private static string Resolve(string path, ref int linksLeft)
    {
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        string folder = Resolve(parent, ref linksLeft);
        string here = Path.Join(folder, Path.GetFileName(path));
        return new FileInfo(here).LinkTarget is { } target && linksLeft-- > 0
            ? Resolve(Path.TrimEndingDirectorySeparator(Path.GetFullPath(target, folder)), ref linksLeft)
            : here;
    }
}
