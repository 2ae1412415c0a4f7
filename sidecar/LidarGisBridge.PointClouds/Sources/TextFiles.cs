using System.Text;
using System.Text.Json;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>The one place where text inputs are decoded.</summary>
internal static class TextFiles
{
    private const int LargestText = 1 << 30;

    /// <summary>Files that people edit have comments and trailing commas.</summary>
    public static JsonDocumentOptions LenientJson => new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    /// <summary>
    /// UTF-8, or UTF-16 with or without a byte-order mark. Another code page cannot be told, so is refused.
    /// </summary>
    public static string Read(IByteSource source)
    {
        if (source.Length > LargestText)
        {
            throw new PointCloudException($"{source.Name} is too large for a text file; check the path.");
        }

        byte[] bytes = source.Read(0, (int)source.Length);
        Encoding encoding = bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true),
        };
        try
        {
            using var reader =
                new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
            return reader.ReadToEnd();
        }
        catch (DecoderFallbackException error)
        {
            throw new PointCloudException($"{source.Name} is not UTF-8 text; save it in that encoding.", error);
        }
    }

    /// <summary>
    /// Runs <paramref name="interpret"/> on a JSON file, and explains any way in which its shape is wrong.
    /// </summary>
    public static T ReadJson<T>(IByteSource source, string kind, Func<JsonElement, T> interpret)
    {
        try
        {
            using var document = JsonDocument.Parse(Read(source), LenientJson);
            return interpret(document.RootElement);
        }
        catch (Exception error) when (
            error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            string cause = error is JsonException { LineNumber: { } line }
                ? $"line {line + 1} is not valid JSON"
                : "a member is missing or of the wrong type";
            throw new PointCloudException(
                $"{source.Name} is not {kind} ({cause}); correct it or make it again.", error);
        }
    }
}
