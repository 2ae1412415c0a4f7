using LidarGisBridge.Gdal.Crs;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>How a layer states its system in the formats that can hold only a code, or only degrees.</summary>
internal static class LayerCrs
{
    /// <summary>Returns the definition to create the layer with, and the options that go with it.</summary>
    public static (string? Wkt, string[] Options) For(string path, CoordinateSystem? crs)
    {
        bool hasCodes = crs is { Epsg: not null, Vertical: null or { Epsg: not null } };
        return Path.GetExtension(path).ToUpperInvariant() switch
        {
            _ when crs is null => (null, []),

            // A reader takes a GeoJSON without a code for degrees, so GDAL must make it so.
            ".GEOJSON" or ".JSON" when crs.Plane.Epsg is null => (crs.Plane.Wkt, ["RFC7946=YES"]),
            ".GEOJSON" or ".JSON" or ".GML" when !hasCodes => (crs.Plane.Wkt, []),

            // These are in degrees, and a vertical part would have their heights changed on the way.
            ".KML" or ".KMZ" or ".GPX" or ".GEOJSONL" or ".GEOJSONS" => (crs.Plane.Wkt, []),
            _ => (crs.Wkt, []),
        };
    }
}
