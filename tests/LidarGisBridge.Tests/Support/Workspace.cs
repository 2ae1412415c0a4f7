using System.CommandLine.Parsing;
using LidarGisBridge.Host.CommandLine;

namespace LidarGisBridge.Tests.Support;

internal sealed record Outcome(int Status, string Output, string Errors);

/// <summary>
/// The base of tests that run the command line in a folder of their own. In a call, ~/ stands for it.
/// </summary>
public abstract class Workspace : IDisposable
{
    internal string Folder { get; } = Directory.CreateTempSubdirectory("lidarbridge-test-").FullName;

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    internal string PathOf(string name)
    {
        string path = Path.Join(Folder, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    internal string[] Split(string call) => [.. CommandLineParser.SplitCommandLine(call)
        .Select(word => word.Replace("~/", $"{Folder}/", StringComparison.Ordinal))];

    internal Outcome Try(string call)
    {
        using var output = new StringWriter();
        using var errors = new StringWriter();
        int status = Commands.Run(Split(call), output, errors);
        return new Outcome(status, output.ToString(), errors.ToString());
    }

    internal Outcome Run(string call)
    {
        Outcome outcome = Try(call);
        Assert.True(outcome.Status == 0, $"{call}: {outcome.Errors}");
        return outcome;
    }

    /// <summary>The call itself must be found wrong, with exit status 2.</summary>
    internal void Refuses(string call, params string[] words) => MustEndWith(ExitStatus.WrongCall, call, words);

    /// <summary>The call must be taken for sound and then fail on its data, with exit status 1.</summary>
    internal void Fails(string call, params string[] words) => MustEndWith(ExitStatus.Failed, call, words);

    /// <summary>All files but those that are kept for resuming.</summary>
    internal string[] Listing(string subfolder = "") =>
        [.. Directory.EnumerateFiles(Path.Join(Folder, subfolder), "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Path.Join(Folder, subfolder), path))
            .Where(path => !path.Contains(".work/", StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)];

    internal void Save(string name, string text) => File.WriteAllText(PathOf(name), text);

    internal void Save(string name, IEnumerable<Point> points, PointFileStyle? style = null) =>
        PointFile.Write(PathOf(name), [.. points], style ?? new PointFileStyle());

    /// <summary>Returns the points in the order that the tiles give them.</summary>
    internal Point[] SaveTiles(string folder, IEnumerable<Point> points, double side)
    {
        IGrouping<string, Point>[] tiles = [.. points
            .GroupBy(point => $"{folder}/{Math.Floor(point.X / side):00000}_{Math.Floor(point.Y / side):00000}.laz")
            .OrderBy(tile => tile.Key, StringComparer.Ordinal)];
        Array.ForEach(tiles, tile => Save(tile.Key, tile));
        return [.. tiles.SelectMany(tile => tile)];
    }

    internal void SaveLayer(string name, params (string Wkt, long Id)[] features) =>
        LayerFile.Write(PathOf(name), features);

    /// <summary>A raster with its south-west corner at the origin.</summary>
    internal void SaveRaster(string name, double[][] rows, double cellSize = 1) =>
        RasterFile.Write(PathOf(name), rows, cellSize);

    internal PointFile Points(string name) => new(PathOf(name));

    internal RasterFile Raster(string name) => new(PathOf(name));

    internal LayerFile Layer(string name) => new(PathOf(name));

    /// <summary>The call must end with one sentence that has all the words, and leave no new output.</summary>
    private void MustEndWith(int status, string call, string[] words)
    {
        string[] before = Listing();
        Outcome outcome = Try($"{call} --quiet");
        string message = Assert.Single(
            outcome.Errors.Split('\n'),
            line => line.Length > 0 && !line.StartsWith("warning", StringComparison.Ordinal));

        Assert.True(outcome.Status == status, $"The exit status is {outcome.Status}, not {status}: {message}");
        Assert.DoesNotContain("unexpectedly", message, StringComparison.Ordinal);
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
        Assert.Equal(before, Listing());
    }
}
