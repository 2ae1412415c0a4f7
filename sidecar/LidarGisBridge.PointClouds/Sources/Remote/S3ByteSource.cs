using System.Net;
using System.Net.Http.Headers;
using Amazon.S3;
using Amazon.S3.Model;

namespace LidarGisBridge.PointClouds.Sources.Remote;

/// <summary>An object in a bucket, read by ranges.</summary>
internal sealed class S3ByteSource : IByteSource
{
    private readonly S3Address address;
    private readonly S3Bucket bucket;
    private readonly CancellationToken cancellation;
    private byte[] head = [];
    private string? version;

    private S3ByteSource(S3Address address, CancellationToken cancellation)
    {
        (this.address, this.cancellation) = (address, cancellation);
        bucket = S3Bucket.Of(address, cancellation);
    }

    public string Name => $"{address}";

    public long Length { get; private set; }

    public string Stamp => $"{Length} {version}";

    /// <param name="isOptional">Whether a missing or forbidden object gives null in place of an error.</param>
    public static IByteSource? Open(S3Address address, bool isOptional, CancellationToken cancellation)
    {
        var source = new S3ByteSource(address, cancellation);
        return source.bucket.Send(source.Name, source.ReceiveHead, isOptional, cancellation);
    }

    public void Read(long offset, Span<byte> target)
    {
        int length = target.Length;
        if (offset < 0 || offset > Length - length)
        {
            throw PointCloudException.Damaged(Name, $"it ends early, at byte {Length:N0}");
        }

        if (offset + length <= head.Length)
        {
            head.AsSpan((int)offset, length).CopyTo(target);
        }
        else if (length > 0)
        {
            bucket.Send(Name, (client, transfer) => Receive(client, transfer, offset, length), false, cancellation)
                .CopyTo(target);
        }
    }

    private static async Task<byte[]> BytesOf(GetObjectResponse response, Transfer transfer, long length)
    {
        byte[] bytes = new byte[length];
        await transfer.Copy(response.ResponseStream, new MemoryStream(bytes).Write, length).ConfigureAwait(false);
        return bytes;
    }

    private async Task<S3ByteSource> ReceiveHead(AmazonS3Client client, Transfer transfer)
    {
        try
        {
            using GetObjectResponse response =
                await Get(client, transfer, 0, Transfer.HeadLength).ConfigureAwait(false);
            Length = ContentRangeHeaderValue.TryParse(response.ContentRange, out var range) && range.HasLength
                ? range.Length!.Value
                : response.ContentLength;
            head = await BytesOf(response, transfer, Math.Min(Length, Transfer.HeadLength)).ConfigureAwait(false);
            version = response.ETag;
        }
        catch (AmazonS3Exception error) when (error.StatusCode == HttpStatusCode.RequestedRangeNotSatisfiable)
        {
            // An empty object has no first byte.
            Length = 0;
        }

        return this;
    }

    private async Task<byte[]> Receive(AmazonS3Client client, Transfer transfer, long offset, int length)
    {
        using GetObjectResponse response = await Get(client, transfer, offset, length).ConfigureAwait(false);
        return response.ContentLength == length
            ? await BytesOf(response, transfer, length).ConfigureAwait(false)
            : throw new PointCloudException($"The server of {Name} does not serve parts of a file; download it first.");
    }

    private Task<GetObjectResponse> Get(AmazonS3Client client, Transfer transfer, long offset, int length) =>
        client.GetObjectAsync(
            new GetObjectRequest
            {
                BucketName = address.Bucket,
                Key = address.Key,
                ByteRange = new ByteRange(offset, offset + length - 1),
                EtagToMatch = version,
                RequestPayer = S3Bucket.Payer,
            },
            transfer.Cancellation);
}
