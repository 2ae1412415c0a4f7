using LidarGisBridge.Gdal.Crs;

namespace LidarGisBridge.Engine.Parameters;

internal static class CrsText
{
    public static CoordinateSystem Parse(Parameter parameter, string text) => CoordinateSystem.Parse(text)
        ?? throw parameter.Refuse(
            text.Length > 60 ? $"{text[..60]}..." : text, "a coordinate system such as EPSG:2949, or WKT");
}
