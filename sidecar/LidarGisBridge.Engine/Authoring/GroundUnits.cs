using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>Checks that lengths in the coordinates of some data are lengths on the ground.</summary>
internal static class GroundUnits
{
    private const double MostScaleError = 0.01;

    /// <summary>Coordinates beyond this box are not degrees, whatever a file says.</summary>
    private static readonly Box Degrees = new(-360, -360, 360, 360);

    /// <summary>It asks GDAL only if the coordinates could be degrees.</summary>
    public static bool AreDegrees(Box data, Func<DataCrs> crs) =>
        Degrees.Contains(data.Center.X, data.Center.Y) && crs().System is { IsGeographic: true };

    public static void RefuseDegrees(Box data, Func<DataCrs> crs, bool hasPoints)
    {
        if (AreDegrees(data, crs))
        {
            throw new JobException(
                $"The data is in degrees ({crs().System}), in which distances mean nothing; {WayOut(hasPoints)}.");
        }
    }

    /// <summary>Returns a warning if the data cannot lie where its system says, or if that distorts lengths.</summary>
    public static string? FindWarning(Box data, CoordinateSystem? system, bool hasPoints, bool usesLengths)
    {
        if (data.IsEmpty || system is not ({ IsProjected: true } or { IsGeographic: true }))
        {
            return null;
        }

        (double x, double y) = data.Center;
        double? scale = system.IsProjected ? EarthPlace.ScaleOf(system, x, y) : null;
        bool looksLikeDegrees = Degrees.Contains(data) && Math.Max(data.Width, data.Height) is > 0 and < 0.1;
        if (system.IsProjected ? scale is null || looksLikeDegrees : EarthPlace.Of(system, x, y) is null)
        {
            return $"The coordinates ({data}) are impossible in {system}; if that system is wrong, correct it with "
                + "assign_crs.";
        }

        return usesLengths && Math.Abs(scale - 1 ?? 0) > MostScaleError
            ? $"Here {system} shows lengths {scale:0.00} times as long as they are, and areas {scale * scale:0.00} "
                + $"times as large; {WayOut(hasPoints)}."
            : null;
    }

    /// <summary>Returns the UTM zone of a layer whose own system would not give lengths on the ground.</summary>
    public static CoordinateSystem? ZoneFor(LayerFile layer)
    {
        if (layer.Crs is not { } system
            || layer.Read().Select(row => row.Shape.Coordinate).FirstOrDefault(at => at is not null) is not { } place)
        {
            return null;
        }

        bool isDistorted = system.IsGeographic
            || (system.IsProjected && Math.Abs(EarthPlace.ScaleOf(system, place.X, place.Y) - 1 ?? 0) > MostScaleError);
        return isDistorted ? EarthPlace.Of(system, place.X, place.Y)?.UtmZone.WithHeights(system.Heights) : null;
    }

    private static string WayOut(bool hasPoints) =>
        hasPoints ? "set working_crs to utm or to a local system" : "warp it to a projected system first";
}
