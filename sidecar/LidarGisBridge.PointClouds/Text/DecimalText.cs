using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LidarGisBridge.PointClouds.Text;

/// <summary>Numbers as people save them, with a decimal point or a decimal comma.</summary>
internal static partial class DecimalText
{
    private const int LongestNumber = 64;

    /// <summary>Returns NaN unless the text is one finite number. Grouped digits are not guessed at.</summary>
    public static double Parse(ReadOnlySpan<char> text)
    {
        if (text.Length > LongestNumber)
        {
            return double.NaN;
        }

        Span<char> plain = stackalloc char[text.Length];
        text.Replace(plain, ',', '.');
        plain.Replace('\u2212', '-');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value) ? value : double.NaN;
    }

    /// <inheritdoc cref="Parse(ReadOnlySpan{char})"/>
    public static double Parse(ReadOnlySpan<byte> utf8)
    {
        if (double.TryParse(utf8, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            return double.IsFinite(value) ? value : double.NaN;
        }

        Span<char> text = stackalloc char[LongestNumber];
        return Encoding.UTF8.TryGetChars(utf8, text, out int length) ? Parse(text[..length]) : double.NaN;
    }

    public static bool IsNumber(string text) => !double.IsNaN(Parse(text));

    /// <summary>Whether the text could be a fraction as well as a thousand, as 1,250 and 1.250 can.</summary>
    public static bool MayBeGrouped(string text) => Grouped().IsMatch(text);

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Grouped();
}
