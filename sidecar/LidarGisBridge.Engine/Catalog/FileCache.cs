using System.Collections.Concurrent;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// Keeps headers, chunk tables and block boxes from one run to the next, for as long as a file is unchanged.
/// </summary>
internal sealed class FileCache
{
    /// <summary>A file's entry takes a few kilobytes, so this is some tens of megabytes.</summary>
    private const int MostFiles = 10_000;

    private readonly ConcurrentDictionary<string, CatalogFile> files = [];

    public CatalogFile Open(IByteSource source, CancellationToken cancellation)
    {
        string location = source.Name;
        if (files.TryGetValue(location, out CatalogFile? known) && known.Dataset.Stamp == source.Stamp)
        {
            return known;
        }

        var file = new CatalogFile(PointDataset.Open(source, cancellation));

        // A remote file is tied to its run's cancellation, and an unpacked one to its run's work folder.
        if (source is FileByteSource && (known is not null || files.Count < MostFiles))
        {
            files[location] = file;
        }

        return file;
    }

    public void Clear() => files.Clear();
}
