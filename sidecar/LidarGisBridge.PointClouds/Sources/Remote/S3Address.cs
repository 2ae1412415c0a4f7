namespace LidarGisBridge.PointClouds.Sources.Remote;

/// <summary>An address such as s3://bucket/folder/tile.laz. The key is as typed, without the escapes of the web.
/// </summary>
internal sealed record S3Address(string Bucket, string Key)
{
    private const string Scheme = "s3://";

    public static bool IsOne(string location) => location.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase);

    public static S3Address Parse(string location) =>
        location[Scheme.Length..].Split('/', 2) is [[_, ..] bucket, .. var key]
        && bucket.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' or '_')
            ? new S3Address(bucket, key.FirstOrDefault() ?? "")
            : throw new PointCloudException($"{location} names no bucket; write it as s3://bucket/folder.");

    /// <summary>Resolves a relative reference, as if the key's slashes separated folders.</summary>
    public S3Address Beside(string reference)
    {
        List<string> parts = reference.StartsWith('/') ? [] : [.. Key.Split('/')[..^1]];
        foreach (string part in reference.Split('/').Where(part => part is not ("" or ".")))
        {
            parts = part == ".." ? [.. parts.SkipLast(1)] : [.. parts, part];
        }

        return this with { Key = string.Join('/', parts) };
    }

    public override string ToString() => $"{Scheme}{Bucket}/{Key}";
}
