using System.IO.Compression;
using System.Text;
using System.Text.Json;
using UtfUnknown;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>The one place where text inputs are decoded.</summary>
internal static class TextFiles
{
    private const int LargestText = 1 << 30;
    private const int WesternCodePage = 1252;

    /// <summary>Fewer accented letters, as in "Forêt" or "m²", do not tell a language.</summary>
    private const int FewestTellingLetters = 4;

    /// <summary>Files that people edit have comments and trailing commas.</summary>
    public static JsonDocumentOptions LenientJson => new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    /// <summary>
    /// UTF-8, or UTF-16 with or without a byte-order mark. Another code page cannot be told, so is refused.
    /// </summary>
    /// <param name="isStrict">False where only ASCII matters, which is the same in every code page.</param>
    public static string Read(IByteSource source, bool isStrict = true)
    {
        if (source.Length > LargestText)
        {
            throw new PointCloudException($"{source.Name} is too large for a text file; check the path.");
        }

        try
        {
            using StreamReader reader = Open(source, isStrict);
            return reader.ReadToEnd();
        }
        catch (DecoderFallbackException error)
        {
            throw new PointCloudException($"{source.Name} is not UTF-8 text; save it in that encoding.", error);
        }
    }

    /// <summary>Reads a table, which spreadsheets save in the system's code page.</summary>
    /// <returns>The text, and its code page unless it is Unicode.</returns>
    public static (string Text, Encoding? Guessed) ReadOrGuess(IByteSource source)
    {
        // UTF-8 is tried first, because the detector takes a short UTF-8 text with one accent for another code page.
        try
        {
            return (Read(source), null);
        }
        catch (PointCloudException error) when (error.InnerException is DecoderFallbackException)
        {
            byte[] bytes = source.Read(0, (int)source.Length);
            Encoding guessed = CodePageOf(bytes);
            return (guessed.GetString(bytes), guessed);
        }
    }

    /// <summary>Returns UTF-16, with or without a byte-order mark, or else UTF-8, in which numbers of any code page can
    /// be read.</summary>
    public static Encoding UnicodeFormOf(IByteSource source) => source.Read(0, (int)Math.Min(source.Length, 2)) switch
    {
        [not 0, 0] or [0xFF, 0xFE] => Encoding.Unicode,
        [0, not 0] or [0xFE, 0xFF] => Encoding.BigEndianUnicode,
        _ => Encoding.UTF8,
    };

    /// <summary>
    /// Runs <paramref name="interpret"/> on a JSON file, and explains any way in which its shape is wrong.
    /// </summary>
    public static T ReadJson<T>(IByteSource source, string kind, Func<JsonElement, T> interpret, bool isStrict = true)
    {
        try
        {
            using var document = JsonDocument.Parse(Read(Unpacked(source), isStrict), LenientJson);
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

    /// <summary>Object stores serve a file as it was uploaded, which for JSON is often gzipped.</summary>
    private static IByteSource Unpacked(IByteSource source) => GzipByteSource.IsGzip(source)
        ? MemoryByteSource.Unpack(source, packed => new GZipStream(packed, CompressionMode.Decompress), LargestText + 1)
        : source;

    private static Encoding CodePageOf(byte[] bytes) =>
        bytes.Where(code => !Ascii.IsValid(code)).Distinct().Count() >= FewestTellingLetters
        && CharsetDetector.DetectFromBytes(bytes).Detected?.Encoding is { } detected
            ? detected
            : CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;

    private static StreamReader Open(IByteSource source, bool isStrict)
    {
        Encoding encoding = UnicodeFormOf(source) is UnicodeEncoding wide
            ? wide
            : new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: isStrict);
        return new StreamReader(ByteSourceStream.Buffered(source), encoding, detectEncodingFromByteOrderMarks: true);
    }
}
