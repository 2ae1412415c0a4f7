using LidarGisBridge.Gdal.Crs;

namespace LidarGisBridge.Engine.Parameters;

internal static class CrsText
{
    public static CoordinateSystem Parse(Parameter parameter, string text) => CoordinateSystem.Parse(text)
        ?? throw parameter.Refuse(
            text.Length > 60 ? $"{text[..60]}..." : text, "a coordinate system such as EPSG:2949, or WKT");

    /// <summary>Reads numbers that a system in square brackets may follow. A malformed text gives no numbers.</summary>
    public static (double[] Numbers, string? Crs) Split(string text)
    {
        string[] parts = text.Trim().Split('[', 2);
        double[] numbers =
            [.. parts[0].Split(',').Select(part => NumberRange.Any.TryParse(part, out double at) ? at : double.NaN)];
        bool isClosed = parts.Length == 1 || parts[1].EndsWith(']');
        return isClosed && !numbers.Any(double.IsNaN) ? (numbers, parts.ElementAtOrDefault(1)?[..^1]) : ([], null);
    }
}
