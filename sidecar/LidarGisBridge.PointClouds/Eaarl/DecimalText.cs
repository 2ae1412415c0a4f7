using System.Globalization;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Numbers as people save them, with a decimal point or a decimal comma.</summary>
internal static class DecimalText
{
    private const int LongestNumber = 64;

    /// <summary>NaN unless it is one finite number. Grouped digits are not guessed at.</summary>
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
}
