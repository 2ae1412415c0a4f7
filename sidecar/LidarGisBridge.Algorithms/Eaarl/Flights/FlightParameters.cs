namespace LidarGisBridge.Algorithms.Eaarl.Flights;

/// <summary>The parameters that name a flight and choose its rasters.</summary>
internal static class FlightParameters
{
    public static readonly InputParameter Input = new("input", "Flight index", ParameterKind.File)
    {
        Help = "The flight's EDB file (.idx). eaarl_index makes one.",
        IsRequired = true,
    };

    public static readonly InputParameter TldPath = new("tld_path", "Folder of the TLD files", ParameterKind.Folder)
    {
        Help = "By default, that of the index. Its subfolder eaarl is searched too, and files may end in .gz.",
    };

    public static readonly NumberParameter RasterStart = new("raster_start", "First raster", NumberRange.Whole(1))
    {
        Help = "Rasters are the sweeps of the mirror, numbered from 1 in the order of the index.",
    };

    public static readonly NumberParameter RasterStop = new("raster_stop", "Last raster", NumberRange.Whole(1))
    {
        Help = "It is included. By default, the last of the flight.",
    };

    public static readonly NumberParameter TimeStart = new("time_start", "Start time", NumberRange.Any)
    {
        Help = "Only rasters that begin at or after this time, in seconds since 1970 UTC.",
        IsAdvanced = true,
    };

    public static readonly NumberParameter TimeStop = new("time_stop", "Stop time", NumberRange.Any)
    {
        Help = "Only rasters that begin before this time.",
        IsAdvanced = true,
    };

    public static IReadOnlyList<Parameter> Selection => [RasterStart, RasterStop, TimeStart, TimeStop];
}
