using System.Diagnostics;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>Follows the jobs of a run until none is left. They do not depend on it.</summary>
internal sealed class Watcher(Submission submission, IRunListener user, CancellationToken cancellation)
{
    /// <summary>A controller that restarts is back by then.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(15);

    /// <summary>Slurm gives a job's processes half a minute to end, unless it is set up otherwise.</summary>
    private static readonly TimeSpan LongestCancelling = TimeSpan.FromSeconds(90);

    private static readonly string[] UsualReasons = ["None", "Dependency", "Priority", "Resources", "BeginTime"];

    private readonly string name = submission.Call.Name;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Stopwatch sinceAnswer = Stopwatch.StartNew();

    /// <summary>A short run ends promptly, and a long one asks the controller twice a minute.</summary>
    private TimeSpan Pause => TimeSpan.FromSeconds(Math.Clamp(clock.Elapsed.TotalSeconds / 20, 0.5, 30));

    public RunResult Wait()
    {
        var progress = new RunProgress(submission, user);
        for (QueuedJob[]? jobs = Ask(); jobs is not []; jobs = Ask())
        {
            progress.Show(jobs is null ? "no answer" : FindHindrance(jobs));
            cancellation.WaitHandle.WaitOne(Pause);
        }

        progress.Show(null);
        Outcome? outcome = submission.Outcome;
        submission.Close(outcome);
        return Deliver(outcome) with { PointsDecoded = progress.PointsDecoded };
    }

    public void CancelJobs()
    {
        try
        {
            // A merge job can submit another round at the moment that it is cancelled.
            for (bool isOver = false; !isOver; isOver = SlurmClient.List(name, cancellation).Length == 0)
            {
                if (clock.Elapsed > LongestCancelling)
                {
                    throw new JobException("Slurm is still ending them.");
                }

                SlurmClient.CancelNamed(name);
                Thread.Sleep(Pause);
            }

            submission.Close(outcome: null);
        }
        catch (JobException error)
        {
            user.Warn($"The jobs may be left; stop them with scancel --name {name}. {error.Message}");
        }
    }

    /// <summary>Returns null when Slurm does not answer for now.</summary>
    private QueuedJob[]? Ask()
    {
        try
        {
            QueuedJob[] jobs = SlurmClient.List(name, cancellation);
            sinceAnswer.Restart();
            return jobs;
        }
        catch (JobException error)
        {
            return sinceAnswer.Elapsed < LongestSilence
                ? null
                : throw new JobException($"The jobs named {name} may still be running, but {error.Message}", error);
        }
    }

    private string? FindHindrance(QueuedJob[] jobs)
    {
        if (jobs.Any(job => job.State != "PENDING"))
        {
            return null;
        }

        if (jobs.Select(job => job.Reason).Except(UsualReasons).FirstOrDefault() is not { } unusual)
        {
            return "in the queue";
        }

        user.Note($"Slurm holds back the jobs named {name}: {unusual}.");
        return unusual;
    }

    private RunResult Deliver(Outcome? outcome)
    {
        if (outcome is null)
        {
            throw new JobException(
                "The Slurm jobs ended without a result: they were stopped, or the nodes do not see the program and "
                + $"the output; see the logs in {submission.Folder}, and repeat the call with resume.");
        }

        outcome.Notes.ToList().ForEach(user.Note);
        outcome.Warnings.ToList().ForEach(user.Warn);
        return outcome.Result
            ?? throw (outcome.IsWrongCall ? new UsageException(outcome.Error!) : new JobException(outcome.Error!));
    }
}
