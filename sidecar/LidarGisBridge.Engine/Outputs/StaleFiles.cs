using System.IO.Enumeration;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>What earlier runs have left at an output, and could be taken for a part of the new result.</summary>
/// <param name="inputs">The identities of all files that the run reads.</param>
internal sealed class StaleFiles(RunContext run, PlannedOutput output, Staging staging, HashSet<string> inputs)
{
    /// <summary>The share of a tile's box that may lie in another, since stated boxes are rounded.</summary>
    private const double NegligibleOverlap = 0.01;

    private readonly OutputWriter writer = output.Parts[0];
    private readonly string[] written =
        [.. output.Files.Select(file => file.Path).Where(path => staging.Find(path) is not null)];

    /// <summary>Returns the files to remove, and warns of the doubtful ones that stay.</summary>
    public string[] Settle()
    {
        // A tile beyond the area is not empty. Users fill one folder area by area.
        IEnumerable<string> planned = run.HasAreaOfInterest
            ? []
            : output.Files.Select(file => file.Path).Concat(output.Parts.SelectMany(PathsForInputFiles));
        string[] outdated = [.. planned.Union(writer.FindEarlierTiles()).Except(written)
            .Where(path => File.Exists(path) && !IsInput(path) && Ownership.IsOurs(path))];
        WarnOfOverlaps(outdated);
        WarnOfCopies([.. written, .. outdated]);
        return outdated;
    }

    private static string CopcCopyOf(string path) => Path.ChangeExtension(path, ".copc.laz");

    private static string List(string[] paths) =>
        paths.Length == 1 ? paths[0] : $"{paths[0]} and {paths.Length - 1:N0} more";

    /// <summary>No file is planned for a tile that the filter rules out by its box.</summary>
    private static IEnumerable<string> PathsForInputFiles(OutputWriter part) =>
        part.Name is { IsPerFile: true, IsPerChunk: false } name && part.Job.Inputs.Points is { } points
            ? points.Survey.Files.Select(file => name.For(new Tile(file.Number + 1, file.Box, file)))
            : [];

    private bool IsInput(string path) => inputs.Contains(Paths.Identity(path));

    private void WarnOfOverlaps(string[] outdated)
    {
        string[] others = [.. FindFilesLike(writer.TilePattern).Except([.. written, .. outdated])
            .Except(written.Select(CopcCopyOf))
            .Where(path => !IsInput(path))
            .Order(StringComparer.Ordinal)];
        if (others.Length == 0)
        {
            return;
        }

        var tiles = new BoxIndex<Box>([.. written.Select(path => BoxOf(staging.Find(path)!))], box => box);
        bool Overlaps(Box old) =>
            tiles.Query(old).Exists(box => box.Intersect(old).Area > NegligibleOverlap * Math.Min(box.Area, old.Area));
        if (Array.FindAll(others, path => BoxOf(path) is { IsEmpty: false } box && Overlaps(box)) is [_, ..] found)
        {
            run.Warn(
                $"The new tiles overlap others that were there before ({List(found)}); remove those, or the places "
                + "count twice.");
        }
    }

    private IEnumerable<string> FindFilesLike(string? pattern) => written
        .Select(path => Path.GetDirectoryName(path)!)
        .Distinct()
        .Where(folder => pattern is not null && Directory.Exists(folder))
        .SelectMany(Directory.EnumerateFiles)
        .Where(path => FileSystemName.MatchesSimpleExpression(Path.GetFileName(pattern), Path.GetFileName(path)));

    private Box BoxOf(string path)
    {
        try
        {
            return writer.BoxOfTile(path);
        }
        catch (Exception error) when (error is PointCloudException or GdalException)
        {
            return Box.Empty;
        }
    }

    private void WarnOfCopies(string[] changed)
    {
        string[] copies = [.. changed
            .Where(path => PointFileWriter.FormatOf(path) is PointFormat.Las or PointFormat.Laz && File.Exists(path))
            .SelectMany(path => (string[])[CopcCopyOf(path), Locations.Beside(path, $"ept_{Locations.StemOf(path)}")])
            .Where(copy => Path.Exists(copy) && !IsInput(copy) && staging.Find(copy) is null)];
        if (copies.Length > 0)
        {
            run.Warn(
                "QGIS shows a point file from a copy that it has made, which still holds the old points; delete "
                + $"{List(copies)}.");
        }
    }
}
