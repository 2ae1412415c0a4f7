using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Cluster;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>The job that follows an array. It merges, and then submits the next round or ends the run.</summary>
internal sealed class MergeJob(Round round, IRunListener log, CancellationToken cancellation)
{
    public const string Command = "slurm-merge";

    private readonly Submission submission = round.Submission;
    private readonly JobListener listener = new(log, round.MergeReport);

    public static Work For(string work, string round) => (session, log, cancellation) =>
        new MergeJob(Round.Open(work, round), log, cancellation).Run(session);

    private RunResult Run(Session session)
    {
        // A job can be requeued when it has all but ended.
        if (submission.Outcome is not null)
        {
            return RunResult.Unfinished(0);
        }

        try
        {
            return round.Next.Plan is null ? Merge(session) : SubmitNext();
        }
        catch (OperationCanceledException)
        {
            submission.Log($"Slurm stopped a merge job; unless it is requeued, see {round.MergeLog} and resume.");
            throw;
        }
        catch (Exception error)
        {
            End(new Outcome(null, Faults.Describe(error), listener.Warnings, listener.Notes)
            {
                IsWrongCall = error is UsageException,
            });
            throw;
        }
    }

    private RunResult Merge(Session session)
    {
        RequireTasksDone();
        submission.Enter(log);
        var coordinator = new ClusterCoordinator(round.Next.Prepare)
        {
            Folder = submission.Work,
            Threads = Allocation.Threads,
            Memory = Allocation.Budget,
        };
        RunResult result = submission.Join(session, coordinator, listener, cancellation);
        listener.Finish(result);
        if (round.Next.Plan is not null)
        {
            return SubmitNext();
        }

        End(new Outcome(result, null, listener.Warnings, listener.Notes));
        return result;
    }

    private RunResult SubmitNext()
    {
        string submitted = round.Next.Describe(round.Next.Submit(cancellation));
        log.Note(submitted);
        submission.Log(submitted);
        return RunResult.Unfinished(0);
    }

    private void RequireTasksDone()
    {
        RoundPlan plan = round.Plan!;
        (int Task, JobReport? Report)[] unfinished = [.. Enumerable.Range(0, plan.TaskCount)
            .Select(task => (Task: task, Report: Records.Read<JobReport>(round.ReportOf(task))))
            .Where(task => task.Report is not { IsDone: true })];
        if (unfinished.Select(task => task.Report?.Error).OfType<string>().FirstOrDefault() is { } error)
        {
            throw new JobException(error);
        }

        if (unfinished is [(int first, _), ..])
        {
            string others = unfinished.Length > 1 ? $", as were {unfinished.Length - 1:N0} more" : "";
            throw new JobException(
                $"Slurm task {round.IdOf(first)} was stopped before its end{others}; see {round.LogOf(first)}, give "
                + "it the time or memory that it lacked, and repeat the call with resume.");
        }
    }

    private void End(Outcome outcome)
    {
        submission.Log(outcome.ToLines());
        submission.End(outcome);
        if (submission.Call.Log is not null)
        {
            submission.Close(outcome);
        }
        else if (outcome is { Result.FailureCount: 0 })
        {
            // Removing a million files is no work for a login node.
            WorkFolder.Remove(submission.Work, keepsCluster: true);
        }
    }
}
