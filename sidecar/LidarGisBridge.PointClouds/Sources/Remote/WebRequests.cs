using System.Net;
using System.Net.Http.Headers;

namespace LidarGisBridge.PointClouds.Sources.Remote;

/// <summary>What a server says about a file.</summary>
internal enum Presence
{
    Found,
    Missing,

    /// <summary>Object stores answer so for a missing file too, unless listing is allowed.</summary>
    Forbidden,
}

/// <summary>Sends requests to web servers, through the proxy that the system or the environment names.</summary>
internal static class WebRequests
{
    public const string Product = "LidarGisBridge";

    private const int LargestDocument = 1 << 30;

    private static readonly HttpClient Client = new()
    {
        Timeout = Timeout.InfiniteTimeSpan,
        DefaultRequestHeaders =
        {
            UserAgent = { new(Product, typeof(WebRequests).Assembly.GetName().Version!.ToString(3)) },

            // Without this a server may compress, and ranges would count the compressed bytes.
            AcceptEncoding = { new("identity") },
        },
    };

    public delegate Task Receiver(HttpResponseMessage response, Stream body, Transfer transfer);

    public static PointCloudException Explain(string address, Presence presence) => new(presence == Presence.Missing
        ? $"{address} is not on the server; check the address."
        : $"The server refuses access to {address}; check that it is public, or that its signature has not expired.");

    /// <summary>Fetches a document in one piece, since an API may make it anew for each request.</summary>
    public static MemoryByteSource Download(string address, CancellationToken cancellation)
    {
        var content = new MemoryStream();
        void Append(ReadOnlySpan<byte> bytes) => content.Write(content.Length < LargestDocument
            ? bytes
            : throw new PointCloudException($"{address} is too large for a text file; check the address."));
        Task Receive(HttpResponseMessage response, Stream body, Transfer transfer)
        {
            content.SetLength(0);
            return transfer.Copy(body, Append, response.Content.Headers.ContentLength);
        }

        Presence presence = Get(address, null, Receive, cancellation);
        return presence == Presence.Found
            ? new MemoryByteSource(address, content.ToArray())
            : throw Explain(address, presence);
    }

    /// <summary>Returns a header of the answer to a HEAD request, whatever its status.</summary>
    public static string? FindHeader(string address, string header, CancellationToken cancellation) => Send(
        HttpMethod.Head,
        address,
        null,
        (response, _) => Task.FromResult(response.Headers.TryGetValues(header, out var values) ? values.First() : null),
        cancellation);

    /// <param name="receive">It is called again if it fails with the connection.</param>
    public static Presence Get(
        string address, RangeHeaderValue? range, Receiver receive, CancellationToken cancellation)
    {
        async Task<Presence> Interpret(HttpResponseMessage response, Transfer transfer)
        {
            switch (response.StatusCode)
            {
                case HttpStatusCode.OK or HttpStatusCode.PartialContent:
                    Stream body = await response.Content.ReadAsStreamAsync(transfer.Cancellation).ConfigureAwait(false);
                    await receive(response, body, transfer).ConfigureAwait(false);
                    return Presence.Found;

                // An empty file has no first byte.
                case HttpStatusCode.RequestedRangeNotSatisfiable when range?.Ranges.Single().From == 0:
                    return Presence.Found;
                case HttpStatusCode.NotFound or HttpStatusCode.Gone:
                    return Presence.Missing;
                case HttpStatusCode.Forbidden or HttpStatusCode.Unauthorized:
                    return Presence.Forbidden;
                default:
                    throw new PointCloudException(
                        $"{address} cannot be fetched ({AnswerOf(response)}); check the address.");
            }
        }

        return Send(HttpMethod.Get, address, range, Interpret, cancellation);
    }

    private static string AnswerOf(HttpResponseMessage response) =>
        $"the server answers {(int)response.StatusCode} {response.ReasonPhrase}";

    private static T Send<T>(
        HttpMethod method,
        string address,
        RangeHeaderValue? range,
        Func<HttpResponseMessage, Transfer, Task<T>> interpret,
        CancellationToken cancellation)
    {
        var uri = new Uri(Signatures.Reveal(address));
        async Task<T> Attempt(Transfer transfer)
        {
            using var request = new HttpRequestMessage(method, uri) { Headers = { Range = range } };
            using HttpResponseMessage response = await Client
                .SendAsync(request, HttpCompletionOption.ResponseHeadersRead, transfer.Cancellation)
                .ConfigureAwait(false);
            Retries.NoteAnswerFrom(uri.Authority);
            RetryConditionHeaderValue? retry = response.Headers.RetryAfter;
            return ServerBusyException.IsMeantBy(response.StatusCode)
                ? throw new ServerBusyException(
                    AnswerOf(response), retry?.Delta ?? retry?.Date - (response.Headers.Date ?? DateTimeOffset.UtcNow))
                : await interpret(response, transfer).ConfigureAwait(false);
        }

        return Retries.Run(address, uri.Authority, Attempt, cancellation);
    }
}
