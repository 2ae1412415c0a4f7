using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Net;
using Amazon;
using Amazon.Runtime;
using Amazon.Runtime.Credentials;
using Amazon.S3;
using Amazon.S3.Model;

namespace LidarGisBridge.PointClouds.Sources.Remote;

/// <summary>
/// A bucket on Amazon S3, or on the server that AWS's settings name. Credentials are looked for only once it has
/// refused a request without them, so public data needs none and is not spoilt by stale ones.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A bucket and its clients last as long as the process.")]
internal sealed class S3Bucket
{
    private static readonly ConcurrentDictionary<string, S3Bucket> Known = [];

    private readonly AmazonS3Config settings;
    private readonly AmazonS3Client anonymous;

    /// <summary>The client whose last request succeeded.</summary>
    private volatile AmazonS3Client preferred;

    private S3Bucket(string name, CancellationToken cancellation)
    {
        Name = name;
        settings = SettingsFor(name, cancellation);
        preferred = anonymous = new AmazonS3Client(new AnonymousAWSCredentials(), settings);
    }

    public string Name { get; }

    /// <summary>The variable is GDAL's. Some public archives charge the reader for the transfer.</summary>
    public static RequestPayer? Payer =>
        Environment.GetEnvironmentVariable("AWS_REQUEST_PAYER") == "requester" ? RequestPayer.Requester : null;

    public static S3Bucket Of(S3Address address, CancellationToken cancellation) =>
        Known.GetOrAdd(address.Bucket, name => new S3Bucket(name, cancellation));

    /// <summary>Returns the addresses of the objects and of the subfolders in a folder, whose key ends with a slash.
    /// </summary>
    public static (List<string> Files, List<string> Folders) List(S3Address prefix, CancellationToken cancellation)
    {
        S3Bucket bucket = Of(prefix, cancellation);
        var request = new ListObjectsV2Request
        {
            BucketName = prefix.Bucket,
            Prefix = prefix.Key,
            Delimiter = "/",
            RequestPayer = Payer,
        };
        (List<string> files, List<string> folders) = ([], []);
        do
        {
            ListObjectsV2Response page = bucket.Send(
                $"{prefix}",
                (client, transfer) => client.ListObjectsV2Async(request, transfer.Cancellation),
                isOptional: false,
                cancellation)!;
            folders.AddRange((page.CommonPrefixes ?? []).Select(key => $"{prefix with { Key = key }}"));
            files.AddRange((page.S3Objects ?? []).Select(entry => $"{prefix with { Key = entry.Key }}"));
            request.ContinuationToken = page.IsTruncated == true ? page.NextContinuationToken : null;
        }
        while (request.ContinuationToken is not null);
        return (files, folders);
    }

    /// <param name="isOptional">Whether a missing or forbidden object gives null in place of an error.</param>
    public T? Send<T>(
        string address,
        Func<AmazonS3Client, Transfer, Task<T>> request,
        bool isOptional,
        CancellationToken cancellation)
        where T : class
    {
        T SendWith(AmazonS3Client client)
        {
            T answer = Retries.Run(address, Name, transfer => Attempt(() => request(client, transfer)), cancellation);
            preferred = client;
            return answer;
        }

        try
        {
            AmazonS3Client first = preferred;
            try
            {
                return SendWith(first);
            }
            catch (AmazonServiceException error) when (IsRefusal(error) && !isOptional)
            {
                return SendWith(new AmazonS3Client(FindCredentials(address), settings));
            }
        }
        catch (AmazonServiceException error)
            when (isOptional && (IsRefusal(error) || error.StatusCode == HttpStatusCode.NotFound))
        {
            return null;
        }
        catch (Exception error) when (error is AmazonServiceException or AmazonClientException)
        {
            preferred = anonymous;
            throw Explain(address, error);
        }
    }

    /// <summary>The region is always set, because the SDK would ask an instance's metadata for it.</summary>
    private static AmazonS3Config SettingsFor(string bucket, CancellationToken cancellation)
    {
        var settings = new AmazonS3Config { MaxErrorRetry = 0, ClientAppId = WebRequests.Product };
        string? server = settings.ServiceURL;
        string address = $"{(server ?? "https://s3.amazonaws.com").TrimEnd('/')}/{bucket}";
        string region = WebRequests.FindHeader(address, "x-amz-bucket-region", cancellation)
            ?? Environment.GetEnvironmentVariable("AWS_REGION")
            ?? RegionEndpoint.USEast1.SystemName;
        if (server is null)
        {
            settings.RegionEndpoint = RegionEndpoint.GetBySystemName(region);
        }
        else
        {
            (settings.ServiceURL, settings.AuthenticationRegion, settings.ForcePathStyle) = (server, region, true);
        }

        return settings;
    }

    private static bool IsRefusal(AmazonServiceException error) =>
        error.StatusCode is HttpStatusCode.Forbidden or HttpStatusCode.Unauthorized
        || error.ErrorCode == "ExpiredToken";

    private static PointCloudException Explain(string address, Exception error) => new(
        error switch
        {
            AmazonServiceException { StatusCode: HttpStatusCode.NotFound } =>
                $"{address} is not on the server; check the address.",
            AmazonServiceException { StatusCode: HttpStatusCode.PreconditionFailed } =>
                $"{address} changed on the server while it was read; run again.",
            AmazonServiceException refusal when IsRefusal(refusal) =>
                $"The server refuses access to {address} ({refusal.ErrorCode}); check the address and your AWS "
                + "credentials.",
            _ => $"{address} cannot be fetched ({error.Message.ReplaceLineEndings(" ").TrimEnd('.')}); check the "
                + "address and your AWS settings.",
        },
        error);

    private AWSCredentials FindCredentials(string address)
    {
        try
        {
            return DefaultAWSCredentialsIdentityResolver.GetCredentials(settings);
        }
        catch (Exception error)
            when (error is AmazonClientException or AmazonServiceException or InvalidOperationException)
        {
            throw new PointCloudException(
                $"{address} is not public, and no AWS credentials were found; set AWS_PROFILE, or AWS_ACCESS_KEY_ID "
                + "and AWS_SECRET_ACCESS_KEY.", error);
        }
    }

    private async Task<T> Attempt<T>(Func<Task<T>> request)
    {
        try
        {
            T answer = await request().ConfigureAwait(false);
            Retries.NoteAnswerFrom(Name);
            return answer;
        }
        catch (AmazonServiceException error) when (ServerBusyException.IsMeantBy(error.StatusCode))
        {
            Retries.NoteAnswerFrom(Name);
            throw new ServerBusyException($"the server answers {(int)error.StatusCode} {error.ErrorCode}");
        }
        catch (Exception error) when (error is AmazonServiceException { StatusCode: 0 } or AmazonClientException
            && error.InnerException is HttpRequestException or IOException)
        {
            throw new IOException(error.InnerException.Message, error);
        }
    }
}
