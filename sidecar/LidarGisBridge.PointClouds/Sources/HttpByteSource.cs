using System.Net;
using System.Net.Http.Headers;
using Microsoft.Win32.SafeHandles;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>
/// A file on a web server, read by range requests with a time-out and retries. From a server that ignores ranges it is
/// downloaded once, to a temporary file that goes when this object does.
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
    private SafeFileHandle? download;

    private HttpByteSource(string address, TimeSpan patience, CancellationToken cancellation)
    {
        Name = address;
        this.patience = patience;
        this.cancellation = cancellation;
    }

    public string Name { get; }

    public long Length { get; private set; }

    public string Stamp { get; private set; } = "";

    /// <summary>Null when the server says that there is no such file.</summary>
    /// <param name="patience">How long the server may stay silent before an attempt is given up.</param>
    public static HttpByteSource? TryOpen(string address, TimeSpan patience, CancellationToken cancellation)
    {
        var source = new HttpByteSource(address, patience, cancellation);
        return source.Request(0, HeadLength, source.ReceiveHead) ? source : null;
    }

    public void Read(long offset, Span<byte> target)
    {
        if (offset < 0 || offset > Length - target.Length)
        {
            throw PointCloudException.Damaged(Name, $"it ends early, at byte {Length:N0}");
        }

        if (download is not null)
        {
            RandomAccess.Read(download, target, offset);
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

    private static string StampOf(HttpResponseMessage response) =>
        $"{response.Content.Headers.ContentRange?.Length} {response.Headers.ETag} "
        + $"{response.Content.Headers.LastModified:O}";

    private byte[] Fetch(long offset, int length)
    {
        byte[] bytes = new byte[length];
        bool found = Request(offset, length, (response, timer) =>
            response.Content.Headers.ContentRange?.From == offset && StampOf(response) == Stamp
                ? Receive(response, timer, new MemoryStream(bytes), length)
                : throw new PointCloudException($"{Name} changed on the server while it was read; run again."));
        return found ? bytes : throw new PointCloudException($"{Name} is no longer on the server; check the address.");
    }

    private async Task ReceiveHead(HttpResponseMessage response, CancellationTokenSource timer)
    {
        if (response.Content.Headers.ContentRange is { Length: { } length } range)
        {
            head = new byte[Math.Min(range.To + 1 ?? 0, HeadLength)];
            await Receive(response, timer, new MemoryStream(head), head.Length).ConfigureAwait(false);
            (Length, Stamp) = (length, StampOf(response));
            return;
        }

        string path = Path.Combine(Path.GetTempPath(), $"lidarbridge-{Guid.NewGuid():N}.download");
        download = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete);

        // An open file stays readable without a name, and then not even a killed process leaves it behind.
        File.Delete(path);
        var file = new FileStream(download, FileAccess.Write, bufferSize: 0);
        await Receive(response, timer, file, response.Content.Headers.ContentLength).ConfigureAwait(false);
        (Length, Stamp) = (file.Length, $"{file.Length} {StampOf(response)}");
    }

    private async Task Receive(HttpResponseMessage response, CancellationTokenSource timer, Stream target, long? length)
    {
        using Stream body = await response.Content.ReadAsStreamAsync(timer.Token).ConfigureAwait(false);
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

            target.Write(buffer, 0, count);
            left = count == 0 ? 0 : left - count;
        }
    }

    private bool Request(long offset, int length, Func<HttpResponseMessage, CancellationTokenSource, Task> receive)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return RequestOnce(offset, length, receive).GetAwaiter().GetResult();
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

    private async Task<bool> RequestOnce(
        long offset, int length, Func<HttpResponseMessage, CancellationTokenSource, Task> receive)
    {
        using var timer = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timer.CancelAfter(patience);
        using var request = new HttpRequestMessage(HttpMethod.Get, Name);
        request.Headers.Range = new RangeHeaderValue(offset, offset + length - 1);
        using HttpResponseMessage response = await Client
            .SendAsync(request, HttpCompletionOption.ResponseHeadersRead, timer.Token).ConfigureAwait(false);
        string answer = $"the server answers {(int)response.StatusCode} {response.ReasonPhrase}";
        switch (response.StatusCode)
        {
            case HttpStatusCode.OK or HttpStatusCode.PartialContent:
                await receive(response, timer).ConfigureAwait(false);
                return true;
            case HttpStatusCode.RequestedRangeNotSatisfiable when offset == 0:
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
