using System.Collections.Concurrent;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// Everything that a run reads, and the size and time that each local file had when the run first met it.
/// </summary>
internal sealed class InputFiles
{
    private readonly ConcurrentDictionary<string, string?> stamps = [];

    public ICollection<string> All => stamps.Keys;

    public bool HasChanged => FindChanged().Any();

    /// <summary>Returns null for what is not a local file.</summary>
    public static string? StampOf(string location) =>
        !Locations.IsRemote(location) && File.Exists(location)
        && (File.ResolveLinkTarget(location, returnFinalTarget: true) ?? new FileInfo(location))
            is FileInfo { Exists: true } file
            ? $"{file.Length} {file.LastWriteTimeUtc.Ticks}"
            : null;

    /// <summary>False for the statistics and overviews that QGIS adds to a raster whenever it likes.</summary>
    public static bool IsContent(string path) => !EndsWith(path, ".aux.xml", ".ovr");

    public void Add(string location) => stamps.GetOrAdd(location, StampOf);

    /// <summary>Throws if a file has changed, since results could then mix its old and its new content.</summary>
    public void RequireUnchanged()
    {
        if (FindChanged().Order(StringComparer.Ordinal).FirstOrDefault() is { } path)
        {
            throw new JobException($"{path} changed while it was read; run again with resume once it is complete.");
        }
    }

    private static bool EndsWith(string path, params string[] ends) =>
        Array.Exists(ends, end => path.EndsWith(end, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// A database may change: users go on editing its other layers, and SQLite keeps each read consistent.
    /// </summary>
    private IEnumerable<string> FindChanged() => stamps
        .Where(file => file.Value is not null && StampOf(file.Key) is { } now && now != file.Value)
        .Select(file => file.Key)
        .Where(path => IsContent(path) && !EndsWith(path, ".gpkg", ".sqlite"));
}
