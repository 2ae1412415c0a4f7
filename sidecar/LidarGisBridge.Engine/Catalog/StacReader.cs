using System.Collections.Concurrent;
using System.Text;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Sources.Remote;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>Fetches the documents of one STAC catalog or API, each once, and resolves their references.</summary>
internal sealed class StacReader
{
    /// <summary>A static catalog has a small file for each tile, so the time goes into waiting for the server.
    /// </summary>
    private const int RequestsAtOnce = 16;

    private readonly CancellationToken cancellation;
    private readonly ConcurrentDictionary<string, StacDocument> documents = [];

    private StacReader(StacDocument root, CancellationToken cancellation)
    {
        (Root, this.cancellation) = (root, cancellation);
        documents[root.Location] = root;
    }

    public StacDocument Root { get; }

    /// <summary>Returns null unless the location holds STAC. An address of an API tells nothing, so it is tried.
    /// </summary>
    public static StacReader? TryOpen(string location, CancellationToken cancellation)
    {
        string name = Locations.FileNameOf(location).ToLowerInvariant();
        bool isJson = name != "ept.json" && Path.GetExtension(name) is ".json";
        bool mayBeStac = isJson || (Locations.IsRemote(location) && StartsLikeJson(location, name, cancellation));
        return mayBeStac && StacDocument.TryRead(Locations.OpenDocument(location, cancellation)) is { } root
            ? new StacReader(root, cancellation)
            : null;
    }

    /// <summary>Only a signature is passed on to other addresses, not the query of a search.</summary>
    public string Resolve(StacDocument document, string reference)
    {
        bool isSigned = Locations.IsWeb(Root.Location) && Signatures.AreIn(Root.Location);
        string list = Locations.IsWeb(document.Location) && !isSigned
            ? document.Location.Split('?')[0]
            : document.Location;
        return Locations.Find(list, reference);
    }

    public StacDocument Read(string location) => documents.GetOrAdd(location, _ =>
    {
        cancellation.ThrowIfCancellationRequested();
        return StacDocument.TryRead(Locations.OpenDocument(location, cancellation))
            ?? throw new JobException($"{location} is no part of a STAC catalog; correct the link to it.");
    });

    public StacDocument[] Read(IReadOnlyList<string> locations)
    {
        var waiting = new ConcurrentQueue<string>(locations.Where(location => !documents.ContainsKey(location)));
        void ReadWaiting()
        {
            try
            {
                while (waiting.TryDequeue(out string? location))
                {
                    Read(location);
                }
            }
            finally
            {
                // After a failure the other threads stop too.
                waiting.Clear();
            }
        }

        Task[] readers = [.. Enumerable.Range(0, Math.Min(waiting.Count, RequestsAtOnce)).Select(_ =>
            Task.Factory.StartNew(ReadWaiting, default, TaskCreationOptions.LongRunning, TaskScheduler.Default))];
        Task.WhenAll(readers).GetAwaiter().GetResult();
        return [.. locations.Select(Read)];
    }

    private static bool StartsLikeJson(string address, string name, CancellationToken cancellation)
    {
        if (name == "ept.json" || Path.GetExtension(name) is ".las" or ".laz" or ".gz" or ".zip"
            || TextDataset.HasItsExtension(address))
        {
            return false;
        }

        try
        {
            IByteSource source = Locations.Open(address, cancellation);
            string start = Encoding.UTF8.GetString(source.Read(0, (int)Math.Min(source.Length, 64)));
            return start.TrimStart('\uFEFF').TrimStart().StartsWith('{') || GzipByteSource.IsGzip(source);
        }
        catch (PointCloudException)
        {
            // Opening it as a tile reports the fault, or notes it under on_error.
            return false;
        }
    }
}
