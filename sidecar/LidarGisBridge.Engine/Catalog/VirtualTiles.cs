using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>Lists files in a virtual point cloud, which also wants their outlines in longitude and latitude.</summary>
internal static class VirtualTiles
{
    private const int Wgs84 = 4326;

    /// <param name="listPath">Where the list will be. Local files are referred to from there.</param>
    public static void Write(
        Stream stream, string listPath, IEnumerable<(string Location, LasHeader Header)> files, CoordinateSystem? crs)
    {
        using Transformation? toDegrees = crs is { IsProjected: true } or { IsGeographic: true }
            ? new Transformation(crs.Plane, CoordinateSystem.FromEpsg(Wgs84)!)
            : null;
        string? wkt = crs?.Wkt;
        VirtualPointCloud.Write(stream, files.Select(file =>
            new VirtualTile(
                Refer(listPath, file.Location), file.Header, wkt, OutlineOf(file.Header.Bounds.ToBox(), toDegrees))));
    }

    private static string Refer(string listPath, string location)
    {
        string relative = Locations.IsRemote(location)
            ? location
            : Path.GetRelativePath(Path.GetDirectoryName(listPath)!, location);
        return Locations.IsRemote(location) || Path.IsPathRooted(relative)
            ? relative
            : $"./{relative.Replace('\\', '/')}";
    }

    private static (double X, double Y)[] OutlineOf(Box box, Transformation? toDegrees)
    {
        double[] x = [.. box.Corners.Select(corner => corner.X)];
        double[] y = [.. box.Corners.Select(corner => corner.Y)];
        return toDegrees?.TryApply(x, y, new double[x.Length]) == true ? [.. x.Zip(y)] : [];
    }
}
