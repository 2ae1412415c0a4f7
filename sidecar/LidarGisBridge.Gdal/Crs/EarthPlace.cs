namespace LidarGisBridge.Gdal.Crs;

/// <summary>A longitude and latitude in WGS 84, to within the metres by which datums differ.</summary>
internal readonly record struct EarthPlace(double Longitude, double Latitude)
{
    private const double SemiMajorAxis = 6_378_137;
    private const double SquaredEccentricity = 0.00669438;

    private static readonly Lazy<CoordinateSystem> Wgs84 = new(() => CoordinateSystem.FromEpsg(4326)!);

    public static CoordinateSystem Degrees => Wgs84.Value;

    /// <summary>The zone of WGS 84 / UTM, or beyond 84 degrees the polar stereographic system.</summary>
    public CoordinateSystem UtmZone => CoordinateSystem.FromEpsg((Latitude >= 0 ? 32600 : 32700)
        + (Math.Abs(Latitude) > 84 ? 61 : (int)((Longitude + 540) % 360 / 6) + 1))!;

    /// <summary>The metres on the ground in one degree eastwards and in one northwards.</summary>
    public (double East, double North) MetresPerDegree
    {
        get
        {
            (double sine, double cosine) = double.SinCosPi(Latitude / 180);
            double weight = 1 - SquaredEccentricity * sine * sine;
            double across = SemiMajorAxis / Math.Sqrt(weight) * Math.PI / 180;
            return (across * cosine, across * (1 - SquaredEccentricity) / weight);
        }
    }

    /// <summary>Returns null when the coordinates are no place on Earth in that system.</summary>
    public static EarthPlace? Of(CoordinateSystem system, double x, double y) =>
        (system.IsProjected || system.IsGeographic) && Transformation.TryOne(system.Plane, Wgs84.Value, ref x, ref y)
        && Math.Abs(x) <= 360 && Math.Abs(y) <= 90
            ? new EarthPlace(x, y)
            : null;

    /// <summary>
    /// Returns how many times as long a distance is in a projection as on the ground, along the axis where that is
    /// further from 1. It is null when the coordinates are no place on Earth.
    /// </summary>
    public static double? ScaleOf(CoordinateSystem system, double x, double y)
    {
        const double Metres = 100;
        double step = Metres / system.UnitLength;
        return Of(system, x, y) is { } centre && Of(system, x + step, y) is { } east
            && Of(system, x, y + step) is { } north
            ? new[] { east, north }.Select(end => Metres / centre.MetresTo(end)).MaxBy(scale => Math.Abs(scale - 1))
            : null;
    }

    private double MetresTo(EarthPlace near) => double.Hypot(
        Math.IEEERemainder(near.Longitude - Longitude, 360) * MetresPerDegree.East,
        (near.Latitude - Latitude) * MetresPerDegree.North);
}
