using System.Text;
using System.Text.Json;

namespace LidarGisBridge.PointClouds.Sources;

/// <summary>The one place where text inputs are decoded.</summary>
internal static class TextFiles
{
    private const int LargestText = 1 << 30;
    private const int LongestLine = 1 << 16;
    private const int WesternCodePage = 1252;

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

    /// <summary>
    /// For a table, which spreadsheets save in the system's code page. Its numbers are the same in all of them, so the
    /// commonest is assumed for what is not Unicode.
    /// </summary>
    public static (string Text, bool IsGuessed) ReadOrGuess(IByteSource source)
    {
        try
        {
            return (Read(source), false);
        }
        catch (PointCloudException error) when (error.InnerException is DecoderFallbackException)
        {
            Encoding western = CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;
            return (western.GetString(source.Read(0, (int)source.Length)), true);
        }
    }

    /// <summary>
    /// For a table of numbers of any size: its lines, each valid until the next is asked for. Numbers are the same in
    /// every code page, so none is refused. A line too long for any table comes as a single replacement character.
    /// </summary>
    public static IEnumerable<ReadOnlyMemory<char>> ReadLines(IByteSource source)
    {
        using StreamReader reader = Open(source, isStrict: false);
        char[] line = new char[LongestLine];
        while (ReadLine(reader, line) is { } length)
        {
            yield return length < LongestLine ? line.AsMemory(0, length) : "\uFFFD".AsMemory();
        }
    }

    /// <summary>
    /// Runs <paramref name="interpret"/> on a JSON file, and explains any way in which its shape is wrong.
    /// </summary>
    public static T ReadJson<T>(IByteSource source, string kind, Func<JsonElement, T> interpret, bool isStrict = true)
    {
        try
        {
            using var document = JsonDocument.Parse(Read(source, isStrict), LenientJson);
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

    private static StreamReader Open(IByteSource source, bool isStrict)
    {
        Encoding encoding = source.Read(0, (int)Math.Min(source.Length, 2)) switch
        {
            [not 0, 0] => Encoding.Unicode,
            [0, not 0] => Encoding.BigEndianUnicode,
            _ => new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: isStrict),
        };
        return new StreamReader(ByteSourceStream.Buffered(source), encoding, detectEncodingFromByteOrderMarks: true);
    }

    /// <summary>The length of the next line, as far as it fits; null at the end.</summary>
    private static int? ReadLine(StreamReader reader, Span<char> line)
    {
        int length = 0;
        int next;
        while ((next = reader.Read()) is not (-1 or '\r' or '\n'))
        {
            if (length < line.Length)
            {
                line[length++] = (char)next;
            }
        }

        if (next == '\r' && reader.Peek() == '\n')
        {
            reader.Read();
        }

        return next == -1 && length == 0 ? null : length;
    }
}
