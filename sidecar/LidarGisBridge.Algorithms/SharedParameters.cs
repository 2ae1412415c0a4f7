namespace LidarGisBridge.Algorithms;

/// <summary>Parameters that mean the same in several groups.</summary>
internal static class SharedParameters
{
    public static readonly NumberParameter Resolution = new("res", "Cell size", NumberRange.Positive)
    {
        Help = "The side of a raster cell.",
        Default = 1,
        Unit = Unit.Length,
    };

    public static OutputParameter PointsOutput(string label, bool isRequired = true) =>
        new("output", label, ParameterKind.PointsOutput)
        {
            Help = "One .las, .laz, .copc.laz or ept.json for all points; or a folder, a .vpc or a name with "
                + "{ORIGINALFILENAME} for one file for each input file.",
            IsRequired = isRequired,
        };

    public static OutputParameter RasterOutput(string label, string style) =>
        new("output", label, ParameterKind.RasterOutput)
        {
            Help = "A .tif, or a .vrt over one GeoTIFF for each chunk.",
            IsRequired = true,
            Style = style,
        };

    public static OutputParameter LayerOutput(string label, string? style = null) =>
        new("output", label, ParameterKind.LayerOutput)
        {
            Help = "A .gpkg, a .csv or another vector format.",
            IsRequired = true,
            Style = style,
        };
}
