using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal.Native;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>What lies at the final path of a result, and whether the result can take its place.</summary>
internal static class Destination
{
    /// <summary>Throws if a folder cannot be written to, or an earlier result cannot be replaced.</summary>
    public static void Check(IReadOnlyCollection<string> paths)
    {
        foreach (string folder in paths.Select(Path.GetDirectoryName).Distinct().Select(NearestExisting).Distinct())
        {
            RequireWritable(folder);
        }

        foreach (string path in paths.Where(File.Exists))
        {
            if (IsUpdatedInPlace(path, () => VectorFormat.LayerNameFor(path)))
            {
                new GeoPackageUpdate(path).Dispose();
            }
            else
            {
                Array.ForEach([path, .. SideFiles.Find(path)], RequireReplaceable);
            }
        }
    }

    public static void RequireReplaceable(string path) =>
        Replacing(path, () => FileHolds.RequireAccess(path, FileShare.None));

    /// <summary>
    /// Whether the file is a GeoPackage that has other tables than the layer, or that another program is using. A file
    /// renamed over it would lose those tables, or the edits that the program saves afterwards.
    /// </summary>
    public static bool IsUpdatedInPlace(string path, Func<string> layerName)
    {
        bool isGeoPackage = false;
        Replacing(path, () =>
        {
            FileHolds.RequireAccess(path, FileShare.ReadWrite | FileShare.Delete);
            isGeoPackage = GeoPackageUpdate.IsGeoPackage(path);
        });
        return isGeoPackage
            && (SideFiles.JournalsOf(path).Any(File.Exists)
                || FileHolds.IsHeld(path)
                || GeoPackageUpdate.TablesOf(path).Except([layerName()], StringComparer.OrdinalIgnoreCase).Any());
    }

    /// <summary>Takes a step in replacing a file, and names the file and the way out if the step fails.</summary>
    public static void Replacing(string path, Action step)
    {
        try
        {
            step();
        }
        catch (IOException error) when (GdalLibrary.MeansFullDisk(error.HResult))
        {
            throw new PublishException($"{path} cannot be written {Disk.Explain(error)}", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new PublishException(
                $"{path} cannot be replaced ({error.Message.TrimEnd('.')}); close it in other programs and run again "
                + "with resume, or choose another output.", error);
        }
    }

    private static string NearestExisting(string? folder) =>
        Path.Exists(folder) || Path.GetDirectoryName(folder) is not { } parent ? folder! : NearestExisting(parent);

    private static void RequireWritable(string folder)
    {
        try
        {
            File.Create(Path.Join(folder, $".{Path.GetRandomFileName()}"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new PublishException($"An output cannot be written to {folder} {Disk.Explain(error)}", error);
        }
    }
}
