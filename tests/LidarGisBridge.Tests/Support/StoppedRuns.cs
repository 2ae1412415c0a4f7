using LidarGisBridge.Host.CommandLine;

namespace LidarGisBridge.Tests.Support;

/// <summary>Looks into the work folder of a run, which is the only place that shows how the run was cut.</summary>
internal static class StoppedRuns
{
    /// <summary>
    /// Makes the call fail at its very end, so that it leaves its work folder: a run deletes the outdated index or
    /// statistics beside each output, and cannot when a folder has that name. Returns how many chunks it has saved.
    /// </summary>
    public static int CountChunksAndStop(this Workspace workspace, string call, params string[] outputs)
    {
        string[] obstacles = [.. outputs.Select(workspace.PathOf).Select(path =>
            Path.GetExtension(path) is ".las" or ".laz" ? Path.ChangeExtension(path, ".lax") : $"{path}.aux.xml")];
        Array.ForEach(obstacles, path => Directory.CreateDirectory(path));
        Outcome outcome = workspace.Try(call);
        Array.ForEach(obstacles, Directory.Delete);
        Array.ForEach(outputs, name => File.Delete(workspace.PathOf(name)));

        Assert.True(outcome.Status == ExitStatus.Failed, $"{call}: {outcome.Errors}");
        Assert.Contains("cannot be written", outcome.Errors, StringComparison.Ordinal);
        return workspace.SavedChunks().DistinctBy(path => path.Split('-')[^1]).Count();
    }

    /// <summary>The files of the finished chunks of all passes.</summary>
    public static string[] SavedChunks(this Workspace workspace) =>
        [.. Directory.EnumerateFiles(workspace.Folder, "pass-*-chunk-*", SearchOption.AllDirectories)
            .Where(path => !path.EndsWith(".partial", StringComparison.Ordinal))];
}
