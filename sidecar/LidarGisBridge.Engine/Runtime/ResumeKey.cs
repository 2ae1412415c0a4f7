using System.Security.Cryptography;
using System.Text;

namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// A short hash of everything that a saved result depends on. The result may be reused while its key is the same.
/// </summary>
internal readonly record struct ResumeKey(string Hash)
{
    public static ResumeKey Of(params IEnumerable<object?> parts) => new(
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', parts))), 0, 12));

    /// <summary>Returns the key of a result that depends on some more things.</summary>
    public ResumeKey With(params IEnumerable<object?> parts) => Of(parts.Prepend(Hash));

    /// <summary>The hash can serve as the name of a file.</summary>
    public override string ToString() => Hash;
}
