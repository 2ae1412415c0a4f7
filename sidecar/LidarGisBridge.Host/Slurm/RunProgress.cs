using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>Adds up what the jobs of a run report in its work folder.</summary>
internal sealed class RunProgress(Submission submission, IRunListener user)
{
    private readonly Dictionary<string, JobReport> ended = [];
    private Round round = new(submission, 1);

    /// <summary>Only the jobs that have ended count.</summary>
    public long PointsDecoded => ended.Values.Sum(report => report.PointsDecoded);

    /// <param name="waitingFor">Slurm's reason, when none of the jobs is running.</param>
    public void Show(string? waitingFor)
    {
        try
        {
            while (round.Next.Plan is { MergeId: not null } next)
            {
                Report(waitingFor);
                user.Note(round.Describe(next));
                round = round.Next;
            }

            Report(waitingFor);
        }
        catch (IOException)
        {
            // On a network file system, a report that is replaced while it is read is lost until the next look.
        }
    }

    private void Report(string? waitingFor)
    {
        if (round.Plan is not { } plan)
        {
            return;
        }

        JobReport[] tasks =
            [.. Enumerable.Range(0, plan.TaskCount).Select(task => Read(round.ReportOf(task))).OfType<JobReport>()];
        JobReport? merge = Read(round.MergeReport);
        string[] errors = [.. tasks.Select(task => task.Error).OfType<string>()];
        if (errors.Length > 0 && errors.Length + tasks.Count(task => task.IsDone) < plan.TaskCount)
        {
            user.Warn($"A task has failed; the others go on, so that the run can be resumed. {errors[0]}");
        }

        double done = tasks.Sum(task => task.Fraction) / Math.Max(1, plan.TaskCount);
        string activity = waitingFor is not null ? $"Waiting for Slurm ({waitingFor})"
            : merge is not null ? $"Merging: {merge.Activity}"
            : $"{tasks.Count(task => task.IsDone):N0} of {plan.TaskCount:N0} tasks done";
        user.Progress(
            Math.Max(plan.From + done * (plan.To - plan.From), merge?.Fraction ?? 0),
            activity,
            PointsDecoded + tasks.Append(merge).Sum(job => job is { IsDone: false } ? job.PointsDecoded : 0));
    }

    private JobReport? Read(string path)
    {
        JobReport? report = ended.GetValueOrDefault(path) ?? Records.Read<JobReport>(path);
        if (report is { IsDone: true })
        {
            ended[path] = report;
        }

        return report;
    }
}
