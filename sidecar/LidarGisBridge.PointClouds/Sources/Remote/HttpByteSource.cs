using System.Net.Http.Headers;

namespace LidarGisBridge.PointClouds.Sources.Remote;

/// <summary>
/// A file on a web server, read by range requests (RFC 9110, section 14). From a server that ignores ranges it
/// is downloaded once, to a temporary file that goes when this object does.
/// </summary>
internal sealed class HttpByteSource : IByteSource
{
    private readonly CancellationToken cancellation;
    private byte[] head = [];
    private ScratchFile? download;

    private HttpByteSource(string address, CancellationToken cancellation) =>
        (Name, this.cancellation) = (address, cancellation);

    public string Name { get; }

    public long Length { get; private set; }

    public string Stamp { get; private set; } = "";

    /// <param name="isOptional">Whether a missing or forbidden file gives null in place of an error.</param>
    public static IByteSource? Open(string address, bool isOptional, CancellationToken cancellation)
    {
        var source = new HttpByteSource(address, cancellation);
        Presence presence = source.Open();
        return presence == Presence.Found ? source : isOptional ? null : throw WebRequests.Explain(address, presence);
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

    private Presence Open()
    {
        bool isOpen = true;
        Presence presence = Request(new RangeHeaderValue(0, Transfer.HeadLength - 1), (response, body, transfer) =>
        {
            // A part may come without the length of the whole, and then only a download tells that.
            ContentRangeHeaderValue? range = response.Content.Headers.ContentRange;
            isOpen = range is not { Length: null };
            return !isOpen ? Task.CompletedTask
                : range is null ? ReceiveWhole(response, body, transfer)
                : ReceiveHead(response, body, transfer);
        });
        return isOpen ? presence : Request(null, ReceiveWhole);
    }

    private byte[] Fetch(long offset, int length)
    {
        byte[] bytes = new byte[length];

        // A server may send less than it was asked for.
        for (int done = 0; done < length;)
        {
            var range = new RangeHeaderValue(offset + done, offset + length - 1);
            Presence presence = Request(range, async (response, body, transfer) =>
            {
                int count = await SkipTo(offset + done, length - done, response, body, transfer).ConfigureAwait(false);
                await transfer.Copy(body, new MemoryStream(bytes, done, count).Write, count).ConfigureAwait(false);
                done += count;
            });
            if (presence != Presence.Found)
            {
                throw WebRequests.Explain(Name, presence);
            }
        }

        return bytes;
    }

    /// <summary>
    /// Returns how many of the wanted bytes follow. A cache may answer any one request with the whole file.
    /// </summary>
    private async Task<int> SkipTo(
        long offset, int wanted, HttpResponseMessage response, Stream body, Transfer transfer)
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

        await transfer.Copy(body, _ => { }, offset - first).ConfigureAwait(false);
        return (int)Math.Min(wanted, last - offset + 1);
    }

    private async Task ReceiveHead(HttpResponseMessage response, Stream body, Transfer transfer)
    {
        ContentRangeHeaderValue range = response.Content.Headers.ContentRange!;
        head = new byte[range.From == 0 ? Math.Min(range.To + 1 ?? 0, Transfer.HeadLength) : 0];
        await transfer.Copy(body, new MemoryStream(head).Write, head.Length).ConfigureAwait(false);
        (Length, Stamp) = (range.Length!.Value, StampOf(response));
    }

    private async Task ReceiveWhole(HttpResponseMessage response, Stream body, Transfer transfer)
    {
        download = ScratchFile.Unnamed();
        await transfer.Copy(body, download.Append, response.Content.Headers.ContentLength).ConfigureAwait(false);
        (Length, Stamp) = (download.Length, $"{download.Length} {StampOf(response)}");
    }

    private Presence Request(RangeHeaderValue? range, WebRequests.Receiver receive) =>
        WebRequests.Get(Name, range, receive, cancellation);
}
