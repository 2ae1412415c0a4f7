using System.Text.RegularExpressions;
using LidarGisBridge.Gdal;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// A run replaces the file that the user named. Whatever else it would replace must be a result of an earlier run.
/// </summary>
internal static partial class Ownership
{
    /// <summary>Throws if writing the file would destroy something else than an earlier result.</summary>
    /// <param name="isNamedByUser">False if the name follows from a template, a folder, a .vrt or a .vpc.</param>
    public static void Require(string path, bool isNamedByUser)
    {
        if (FindForeign(path, isNamedByUser) is { } foreign)
        {
            throw new UsageException(
                $"{foreign} is not an earlier result of this output, and would be lost; move it, or choose another "
                + "output.");
        }

        if (VectorFormat.OtherLayersIn(path) is [_, ..] layers)
        {
            throw new UsageException(
                $"{path} also holds {string.Join(", ", layers)}, which would be lost; choose another output, or a "
                + ".gpkg, which keeps its other layers.");
        }
    }

    /// <summary>Point files and rasters show who wrote them. A layer does not, so its name has to do.</summary>
    public static bool IsOurs(string path)
    {
        try
        {
            return Path.GetExtension(path).ToUpperInvariant() switch
            {
                ".LAS" or ".LAZ" =>
                    new LasHeaderReader(new FileByteSource(path), []).Read().Software == LasHeader.OwnSoftware,
                ".TIF" or ".TIFF" => IsOurRaster(path),
                _ => true,
            };
        }
        catch (Exception error) when (error is PointCloudException or GdalException)
        {
            return false;
        }
    }

    private static string? FindForeign(string path, bool isNamedByUser)
    {
        if (PointFileWriter.FormatOf(path) == PointFormat.Ept)
        {
            return NodesBeside(path).FirstOrDefault(
                node => !File.Exists(path) || !NodeName().IsMatch(Path.GetFileName(node)) || !IsOurs(node));
        }

        string shapefile = Path.ChangeExtension(path, ".shp");
        if (path.EndsWith(".dbf", StringComparison.OrdinalIgnoreCase) && File.Exists(shapefile))
        {
            return shapefile;
        }

        return !File.Exists(path) ? SideFiles.PartsOf(path).FirstOrDefault(File.Exists)
            : isNamedByUser || IsOurs(path) ? null
            : path;
    }

    private static IEnumerable<string> NodesBeside(string path) => ((string[])["ept-data", "ept-hierarchy"])
        .Select(name => Path.Join(Path.GetDirectoryName(path), name))
        .SelectMany(folder => Directory.Exists(folder) ? Directory.EnumerateFileSystemEntries(folder)
            : File.Exists(folder) ? [folder]
            : []);

    private static bool IsOurRaster(string path)
    {
        using var reader = new RasterReader(path);
        return reader.IsLikeOurs;
    }

    [GeneratedRegex(@"^\d+-\d+-\d+-\d+\.(laz|bin|json)$")]
    private static partial Regex NodeName();
}
