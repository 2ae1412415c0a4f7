using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Files.Checks;

/// <summary>The tests of one file that need no points.</summary>
internal static class HeaderTests
{
    /// <summary>In steps of the scale.</summary>
    public const double Slack = 0.001;

    public static Finding?[] Of(CatalogFile file) =>
    [
        Finding.If(HasOddScale(file.Header), 21, "A scale is not 1, 0.5 or 0.25 times a power of ten down to 1e-7."),
        Finding.If(
            file.Attributes.HasUnsoundDescriptors || file.Attributes.HasOtherThanNumbers,
            23,
            "The description of an extra attribute is incomplete, or has a type outside 1 to 10."),
        Finding.If(
            HasOddBounds(file.Header), 24, "A bound in the header is not a whole number of steps from the offset."),
        Finding.If(ContradictsWktBit(file), 25, "The record of the coordinate system does not agree with the WKT bit."),
        Finding.If(HasUnknownSystem(file.Crs), 26, "The EPSG code is unknown, or the WKT cannot be read."),
    ];

    public static IEnumerable<Finding> OfUnreadable(PointCloudException error) => new[]
    {
        new Finding(Finding.Unreadable, error.Message),
        Finding.If(error.HeaderField == HeaderOffsets.Scales, 21, "A scale or an offset is impossible."),
        Finding.If(error.HeaderField == HeaderOffsets.Format, 22, "The point format is not one of 0 to 10."),
        error.PointsHeld is { } held ? WrongCount(held) : null,
    }.OfType<Finding>();

    public static Finding WrongCount(long held) => new(30, "The number of points in the header is wrong.", held);

    public static bool HasOddScale(LasHeader header) => !new[] { header.X, header.Y, header.Z }.All(axis =>
        Enumerable.Range(0, 8).Any(power => Math.Round(axis.Scale * Math.Pow(10, power), 9) is 1 or 0.5 or 0.25));

    private static bool HasOddBounds(LasHeader header) => header.Bounds.ToArray()
        .Zip([header.X, header.Y, header.Z, header.X, header.Y, header.Z], (bound, axis) => axis.ToSteps(bound))
        .Any(steps => !(Math.Abs(steps - Math.Round(steps)) <= Slack));

    private static bool ContradictsWktBit(CatalogFile file) =>
        (file.Header.GlobalEncoding & LasHeader.WktBit) == 0
            ? file.Crs.Wkt is not null
            : file.Crs.Keys?.Epsg is not null;

    private static bool HasUnknownSystem(DeclaredCrs crs) =>
        (crs.Wkt is { } wkt && CoordinateSystem.FromWkt(wkt) is null)
        || (crs.Keys?.Epsg is { } code && CoordinateSystem.FromEpsg(code) is null);
}
