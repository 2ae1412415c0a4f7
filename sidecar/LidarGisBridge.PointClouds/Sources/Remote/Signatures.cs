using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace LidarGisBridge.PointClouds.Sources.Remote;

/// <summary>
/// Keeps the secrets of signed addresses out of outputs, logs and messages. Each is replaced by its hash as soon as an
/// address is met, so that different addresses stay different, and is put back only into the request.
/// </summary>
internal static partial class Signatures
{
    private const string Prefix = "hidden-";

    private static readonly ConcurrentDictionary<string, string> Secrets = [];

    public static bool AreIn(string address) => Secret().IsMatch(address);

    public static string Hide(string address) => Secret().Replace(address, secret =>
    {
        if (secret.Value.StartsWith(Prefix, StringComparison.Ordinal))
        {
            return secret.Value;
        }

        string hash = Prefix + Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret.Value)), 0, 8);
        Secrets[hash] = secret.Value;
        return hash;
    });

    public static string Reveal(string address) => Secret().Replace(address, hash =>
        Secrets.GetValueOrDefault(hash.Value) ?? throw new PointCloudException(
            $"{address} was saved without its signature; give the signed address itself."));

    /// <summary>It matches the value of each query parameter whose name suggests a secret.</summary>
    [GeneratedRegex(
        "(?<=[?&][^=&?]*(sig|token|key|secret|credential|password|auth|policy)[^=&?]*=)[^&#]+",
        RegexOptions.IgnoreCase)]
    private static partial Regex Secret();
}
