using System.Globalization;

namespace LidarGisBridge.PointClouds.Crs;

/// <summary>Just enough of well-known text, spelt as WKT1, ESRI or WKT2, to find what a file declares.</summary>
internal sealed class WktNode(string text)
{
    private const int DeepestNesting = 64;

    private readonly List<WktNode> children = [];

    /// <summary>The code of the horizontal system: a direct child of its node, never one found deeper.</summary>
    public int? HorizontalEpsg => text.ToUpperInvariant() switch
    {
        "COMPD_CS" or "COMPOUNDCRS" or "BOUNDCRS" or "SOURCECRS" =>
            children.FirstOrDefault(child => child.children.Count > 0)?.HorizontalEpsg,
        "PROJCS" or "GEOGCS" or "PROJCRS" or "PROJECTEDCRS" or "GEOGCRS" or "GEOGRAPHICCRS" or "GEODCRS"
            or "GEODETICCRS" => children.Select(child => child.AsEpsgCode()).FirstOrDefault(code => code is not null),
        _ => null,
    };

    /// <summary>The name of a plain WKT1 projected system that has a code and is in metres; else null.</summary>
    public string? MetricName => text == "PROJCS" && HorizontalEpsg is not null
        && children.Find(child => child.Text == "UNIT")?.children is [_, { Text: "1" }, ..]
            ? children[0].Text
            : null;

    private string Text => text.Trim('"');

    /// <summary>The first node of the text; null when its brackets never close.</summary>
    public static WktNode? Parse(string wkt)
    {
        var open = new Stack<WktNode>([new WktNode("")]);
        foreach (string token in Tokens(wkt))
        {
            List<WktNode> siblings = open.Peek().children;
            if (token is "[" or "(")
            {
                if (siblings.Count == 0 || open.Count > DeepestNesting)
                {
                    return null;
                }

                open.Push(siblings[^1]);
            }
            else if (token is not ("]" or ")"))
            {
                siblings.Add(new WktNode(token));
            }
            else if (open.Count <= 2)
            {
                return open.Count == 2 ? open.Pop() : null;
            }
            else
            {
                open.Pop();
            }
        }

        return null;
    }

    /// <summary>Returns the text of the first node with one of these keywords, whatever is broken around it.</summary>
    public static string? Extract(string wkt, params string[] keywords)
    {
        int start = keywords.Select(keyword => wkt.IndexOf(keyword + "[", StringComparison.OrdinalIgnoreCase))
            .FirstOrDefault(place => place >= 0, wkt.Length);
        (int depth, bool isQuoted) = (0, false);
        for (int end = start; end < wkt.Length; end++)
        {
            isQuoted ^= wkt[end] == '"';
            depth += isQuoted ? 0 : wkt[end] == '[' ? 1 : wkt[end] == ']' ? -1 : 0;
            if (depth == 0 && wkt[end] == ']')
            {
                return wkt[start..(end + 1)];
            }
        }

        return null;
    }

    /// <summary>Brackets, quoted texts and words. A regular expression would take a tenth of a short run.</summary>
    private static IEnumerable<string> Tokens(string wkt)
    {
        static bool IsBracket(char letter) => letter is '[' or ']' or '(' or ')';
        static bool IsSeparator(char letter) => letter == ',' || char.IsWhiteSpace(letter);
        for (int start = 0, end; start < wkt.Length; start = end)
        {
            end = wkt[start] == '"' ? Math.Max(start, wkt.IndexOf('"', start + 1)) + 1 : start + 1;
            bool isWord = wkt[start] != '"' && !IsBracket(wkt[start]) && !IsSeparator(wkt[start]);
            while (isWord && end < wkt.Length && wkt[end] != '"' && !IsBracket(wkt[end]) && !IsSeparator(wkt[end]))
            {
                end++;
            }

            if (!IsSeparator(wkt[start]))
            {
                yield return wkt[start..end];
            }
        }
    }

    private int? AsEpsgCode() =>
        text.ToUpperInvariant() is "AUTHORITY" or "ID"
        && children is [var authority, var code, ..]
        && authority.Text.Equals("EPSG", StringComparison.OrdinalIgnoreCase)
        && int.TryParse(code.Text, CultureInfo.InvariantCulture, out int number)
        && number is > 0 and not 32767
            ? number
            : null;
}
