using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Cluster;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>The work of one task of a job array. When it is requeued, it goes on after its last saved chunk.</summary>
internal static class ArrayTask
{
    public const string Command = "slurm-task";

    /// <param name="index">It is given only on a cluster without arrays.</param>
    public static Work For(string work, string round, string? index) => (session, log, cancellation) =>
        Run(Round.Open(work, round), IndexOfTask(index), session, log, cancellation);

    private static int IndexOfTask(string? index) => int.TryParse(index, out int given)
        ? given
        : Allocation.TaskIndex ?? throw new UsageException(
            $"{Command} is for Slurm to start; add --slurm to an algorithm's call instead.");

    private static RunResult Run(
        Round round, int task, Session session, IRunListener log, CancellationToken cancellation)
    {
        var worker = new ClusterWorker(round.NamesOf(task), round.Plan!.Stamp)
        {
            Folder = round.Submission.Work,
            Threads = Allocation.Threads,
            Memory = Allocation.Budget,
        };
        var listener = new JobListener(log, round.ReportOf(task), () => worker.Fraction);
        try
        {
            round.Submission.Enter(log);
            RunResult result = round.Submission.Join(session, worker, listener, cancellation);
            listener.Finish(result);
            return result;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            listener.Fail(Faults.Describe(error));
            throw;
        }
    }
}
