using LidarGisBridge.Geometry.Planar;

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

    public static readonly InputParameter Template = new("template", "Template raster", ParameterKind.Raster)
    {
        Help = "A raster whose cells and extent the result gets, instead of those that res gives.",
        IsAdvanced = true,
    };

    public static readonly TextParameter Where = new("where", "Condition", ParameterKind.Expression)
    {
        Help = "Only the points for which this is true take part, such as ReturnNumber == 1 & Z > 2.",
    };

    /// <summary>The grid of the template if there is one, and otherwise that of the cell size.</summary>
    public static RasterGrid GridOf(
        Step step, NumberParameter cellSize, bool withHull = false, Point2 origin = default) =>
        step.Has(Template)
            ? step.GridLike(Template, step.Points, withHull)
            : step.GridOver(step.Points, step.Get(cellSize), withHull, origin);

    public static OutputParameter TableOutput(string label) => new("output", label, ParameterKind.TableOutput)
    {
        Help = "A .csv or a .gpkg. Without it the table is shown.",
        Style = "table",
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
