using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Host.CommandLine;

namespace LidarGisBridge.Tests.Support;

/// <summary>Looks into the work folder of a run, which is the only place that shows how the run was cut.</summary>
internal static class StoppedRuns
{
    /// <summary>
    /// Cancels the call when it begins to write, so that it leaves its work folder. Returns how many chunks it saved.
    /// </summary>
    public static int CountChunksAndStop(this Workspace workspace, string call)
    {
        string[] words = workspace.Split(call);
        Algorithm algorithm = Toolbox.Find(words[0]);
        Call parsed = CallParser.Parse(algorithm.Declaration, words[1..]);
        using var cancellation = new CancellationTokenSource();
        using var session = new Session();

        Assert.ThrowsAny<OperationCanceledException>(
            () => session.Run(algorithm, parsed.Arguments, new CancelsWriting(cancellation), cancellation.Token));
        return workspace.SavedChunks().DistinctBy(path => path.Split('-')[^1]).Count();
    }

    /// <summary>The files of the finished chunks of all passes.</summary>
    public static string[] SavedChunks(this Workspace workspace) =>
        [.. Directory.EnumerateFiles(workspace.Folder, "pass-*-chunk-*", SearchOption.AllDirectories)
            .Where(path => !path.EndsWith(".partial", StringComparison.Ordinal))];

    private sealed class CancelsWriting(CancellationTokenSource cancellation) : IRunListener
    {
        public void Progress(double fraction, string activity, long pointsDecoded)
        {
            if (activity == "Writing")
            {
                cancellation.Cancel();
            }
        }

        public void Warn(string message)
        {
        }

        public void Note(string message)
        {
        }
    }
}
