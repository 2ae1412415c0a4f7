using System.Net;
using System.Net.Http.Headers;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>
/// A file on a web server, read by range requests (RFC 9110, section 14) with a time-out and retries. From a server
/// that ignores ranges it is downloaded once, to a temporary file that goes when this object does.
/// </summary>
internal sealed class HttpByteSource : IByteSource
{
    /// <summary>The first request fetches this much, which nearly always holds the header and its records.</summary>
    private const int HeadLength = 16 << 10;
    private const int Attempts = 4;

    private static readonly HttpClient Client = new() { Timeout = Timeout.InfiniteTimeSpan };

    private readonly TimeSpan patience;
    private readonly CancellationToken cancellation;
    private byte[] head = [];
    private ScratchFile? download;

    private HttpByteSource(string address, TimeSpan patience, CancellationToken cancellation)
    {
        Name = address;
        this.patience = patience;
        this.cancellation = cancellation;
    }

    private delegate Task Receiver(HttpResponseMessage response, Stream body, CancellationTokenSource timer);

    public string Name { get; }

    public long Length { get; private set; }

    public string Stamp { get; private set; } = "";

    /// <summary>Null when the server says that there is no such file.</summary>
    /// <param name="patience">How long the server may stay silent before an attempt is given up.</param>
    public static HttpByteSource? TryOpen(string address, TimeSpan patience, CancellationToken cancellation)
    {
        var source = new HttpByteSource(address, patience, cancellation);
        return source.Open() ? source : null;
    }

    public void Read(long offset, Span<byte> target)
    {
        if (offset < 0 || offset > Length - target.Length)
        {
            throw PointCloudException.Damaged(Name, $"it ends early, at byte {Length:N0}");
        }

        if (download is not null)
        {
            download.Read(offset, target);
        }
        else if (offset + target.Length <= head.Length)
        {
            head.AsSpan((int)offset, target.Length).CopyTo(target);
        }
        else if (!target.IsEmpty)
        {
            Fetch(offset, target.Length).CopyTo(target);
        }
    }

    private static string StampOf(HttpResponseMessage response)
    {
        HttpContentHeaders content = response.Content.Headers;
        long? length = content.ContentRange is { } range ? range.Length : content.ContentLength;
        return $"{length} {response.Headers.ETag} {content.LastModified:O}";
    }

    private bool Open()
    {
        bool isOpen = true;
        bool isFound = Request(new RangeHeaderValue(0, HeadLength - 1), (response, body, timer) =>
        {
            // A part may come without the length of the whole, and then only a download tells that.
            ContentRangeHeaderValue? range = response.Content.Headers.ContentRange;
            isOpen = range is not { Length: null };
            return !isOpen ? Task.CompletedTask
                : range is null ? ReceiveWhole(response, body, timer)
                : ReceiveHead(response, body, timer);
        });
        return isFound && (isOpen || Request(null, ReceiveWhole));
    }

    private byte[] Fetch(long offset, int length)
    {
        byte[] bytes = new byte[length];

        // A server may send less than it was asked for.
        for (int done = 0; done < length;)
        {
            var range = new RangeHeaderValue(offset + done, offset + length - 1);
            bool isFound = Request(range, async (response, body, timer) =>
            {
                int count = await SkipTo(offset + done, length - done, response, body, timer).ConfigureAwait(false);
                await Copy(body, new MemoryStream(bytes, done, count).Write, count, timer).ConfigureAwait(false);
                done += count;
            });
            if (!isFound)
            {
                throw new PointCloudException($"{Name} is no longer on the server; check the address.");
            }
        }

        return bytes;
    }

    /// <summary>
    /// Returns how many of the wanted bytes follow. A cache may answer any one request with the whole file.
    /// </summary>
    private async Task<int> SkipTo(
        long offset, int wanted, HttpResponseMessage response, Stream body, CancellationTokenSource timer)
    {
        if (StampOf(response) != Stamp)
        {
            throw new PointCloudException($"{Name} changed on the server while it was read; run again.");
        }

        ContentRangeHeaderValue? range = response.Content.Headers.ContentRange;
        (long first, long last) = (range?.From ?? 0, range?.To ?? Length - 1);
        if (offset < first || offset > last)
        {
            throw new IOException("the server sent another part than was asked for");
        }

        await Copy(body, _ => { }, offset - first, timer).ConfigureAwait(false);
        return (int)Math.Min(wanted, last - offset + 1);
    }

    private async Task ReceiveHead(HttpResponseMessage response, Stream body, CancellationTokenSource timer)
    {
        ContentRangeHeaderValue range = response.Content.Headers.ContentRange!;
        head = new byte[range.From == 0 ? Math.Min(range.To + 1 ?? 0, HeadLength) : 0];
        await Copy(body, new MemoryStream(head).Write, head.Length, timer).ConfigureAwait(false);
        (Length, Stamp) = (range.Length!.Value, StampOf(response));
    }

    private async Task ReceiveWhole(HttpResponseMessage response, Stream body, CancellationTokenSource timer)
    {
        download = ScratchFile.Unnamed();
        await Copy(body, download.Append, response.Content.Headers.ContentLength, timer).ConfigureAwait(false);
        (Length, Stamp) = (download.Length, $"{download.Length} {StampOf(response)}");
    }

    /// <param name="length">Null for all that comes.</param>
    private async Task Copy(Stream body, Action<ReadOnlySpan<byte>> write, long? length, CancellationTokenSource timer)
    {
        byte[] buffer = new byte[64 << 10];
        for (long left = length ?? long.MaxValue; left > 0;)
        {
            timer.CancelAfter(patience);
            int count = await body.ReadAsync(buffer.AsMemory(0, (int)Math.Min(left, buffer.Length)), timer.Token)
                .ConfigureAwait(false);
            if (count == 0 && length is not null)
            {
                throw new IOException("the connection closed early");
            }

            write(buffer.AsSpan(0, count));
            left = count == 0 ? 0 : left - count;
        }
    }

    private bool Request(RangeHeaderValue? range, Receiver receive)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return RequestOnce(range, receive).GetAwaiter().GetResult();
            }
            catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
            {
                cancellation.ThrowIfCancellationRequested();
                if (attempt == Attempts)
                {
                    string cause = error is OperationCanceledException ? "no answer" : error.Message.TrimEnd('.');
                    throw new PointCloudException(
                        $"{Name} cannot be fetched ({cause}, {Attempts} attempts); check the address and the network.",
                        error);
                }

                cancellation.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(100 << attempt));
            }
        }
    }

    private async Task<bool> RequestOnce(RangeHeaderValue? range, Receiver receive)
    {
        using var timer = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timer.CancelAfter(patience);
        using var request = new HttpRequestMessage(HttpMethod.Get, Name);
        request.Headers.Range = range;

        // Without this a server may compress, and ranges would count the compressed bytes.
        request.Headers.AcceptEncoding.ParseAdd("identity");
        using HttpResponseMessage response = await Client
            .SendAsync(request, HttpCompletionOption.ResponseHeadersRead, timer.Token).ConfigureAwait(false);
        string answer = $"the server answers {(int)response.StatusCode} {response.ReasonPhrase}";
        switch (response.StatusCode)
        {
            case HttpStatusCode.OK or HttpStatusCode.PartialContent:
                Stream body = await response.Content.ReadAsStreamAsync(timer.Token).ConfigureAwait(false);
                await receive(response, body, timer).ConfigureAwait(false);
                return true;
            case HttpStatusCode.RequestedRangeNotSatisfiable when range?.Ranges.Single().From == 0:
                return true;

            // Object stores answer 403 for a missing file unless listing is allowed.
            case HttpStatusCode.NotFound or HttpStatusCode.Gone or HttpStatusCode.Forbidden:
                return false;
            case >= HttpStatusCode.InternalServerError or HttpStatusCode.TooManyRequests:
            case HttpStatusCode.RequestTimeout:
                throw new HttpRequestException(answer);
            default:
                throw new PointCloudException($"{Name} cannot be fetched ({answer}); check the address.");
        }
    }
}
