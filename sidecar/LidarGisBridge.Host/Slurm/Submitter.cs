using System.Security.Cryptography;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Cluster;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>A call with slurm, where the user made it: plans the first round, submits it, and waits.</summary>
internal sealed class Submitter(
    Algorithm algorithm,
    IReadOnlyDictionary<string, IReadOnlyList<string>> texts,
    IRunListener listener,
    CancellationToken cancellation)
{
    /// <summary>The allocations are not known yet, so chunks are planned for half of a usual core's memory.</summary>
    private const long AssumedBudget = 1 << 30;

    private readonly Arguments arguments = new(algorithm.Declaration, texts);
    private readonly OnceListener user = new(listener);
    private Submission? submission;

    /// <summary>For a call without an output, the temporary folder would not be one that the nodes share.</summary>
    private string Anchor => algorithm.Declaration.Parameters.OfType<OutputParameter>().Any(arguments.Has)
        ? OutputName.AnchorOf(algorithm.Declaration, arguments)
        : Path.GetFullPath($"{algorithm.Declaration.Id}-{ResumeKey.Of(arguments.Significant).Hash[..8]}");

    public RunResult Run(Session session)
    {
        SavedCall call = Describe();
        var coordinator = new ClusterCoordinator(pending => Submit(call, pending))
        {
            IsFirst = true,
            Folder = Anchor + WorkFolder.Suffix,
            Memory = AssumedBudget,
            HasEnded = SlurmClient.HasEnded,
        };
        try
        {
            session.Run(algorithm, texts, user, cancellation, coordinator);
            return call.Log is null ? new Watcher(submission!, user, cancellation).Wait() : Detach(call);
        }
        catch (OperationCanceledException) when (submission is not null)
        {
            new Watcher(submission, user, CancellationToken.None).CancelJobs();
            throw;
        }
    }

    private SavedCall Describe()
    {
        string[] options = SbatchOptions.Split(arguments.Find(Common.SlurmOptions) ?? "");
        return new SavedCall(
            $"lidarbridge-{RandomNumberGenerator.GetHexString(10, lowercase: true)}",
            algorithm.Declaration.Id,
            texts,
            Environment.CurrentDirectory,
            options,
            SlurmClient.FindArrayLimit(cancellation),
            arguments.Get(Common.Detach) ? $"{Anchor}.slurm.log" : null);
    }

    /// <summary>The work folder is still locked, so no other run can come between the lock and the claim.</summary>
    private void Submit(SavedCall call, PendingWork pending)
    {
        submission = new Submission(pending.Folder, call);
        submission.Save();
        var first = new Round(submission, 1);
        first.Prepare(pending);
        string submitted = first.Describe(first.Submit(cancellation));
        user.Note(submitted);
        submission.Log($"{DateTime.Now:yyyy-MM-dd HH:mm} {call.Algorithm}, as the jobs named {call.Name}", submitted);
    }

    private RunResult Detach(SavedCall call)
    {
        user.Note($"The last line of {call.Log} will say how the run ended. To stop it: scancel --name {call.Name}");
        return RunResult.Unfinished(0);
    }
}
