using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Cluster;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Host.Slurm;

/// <summary>
/// A job array for the pending work of one pass, and the merge job that depends on it. On a cluster without arrays each
/// task is a job of its own.
/// </summary>
/// <param name="number">Rounds are counted from 1.</param>
internal sealed class Round(Submission submission, int number)
{
    /// <summary>Every task reads all headers first, and its chunks share blocks only with one another.</summary>
    private const int UsualItemsInTask = 8;

    /// <summary>Clusters often refuse a user some hundred jobs more.</summary>
    private const int UsualMostTasks = 100;

    public Submission Submission => submission;

    public Round Next => new(submission, number + 1);

    /// <summary>It is null until the round has been reached.</summary>
    public RoundPlan? Plan => Records.Read<RoundPlan>(PathOf("plan.json"));

    public string MergeReport => PathOf("merge.json");

    public string MergeLog => PathOf("merge.log");

    private bool HasArrays => submission.Call.ArrayLimit > 0;

    private string Name => $"round-{number}";

    /// <summary>The command with which Slurm starts this program.</summary>
    private static string[] Program => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
        : [Environment.ProcessPath!];

    /// <summary>Opens the round that a job's command line names.</summary>
    public static Round Open(string work, string number) =>
        int.TryParse(number, out int parsed) && new Round(Submission.Open(work), parsed) is { Plan: not null } round
            ? round
            : throw new UsageException($"{work} has no round {number}; add --slurm to an algorithm's call instead.");

    public string Describe(RoundPlan plan) => plan.TaskCount == 0
        ? $"Submitted merge job {plan.MergeId}."
        : $"Submitted {plan.Work} as {JobsOf(plan)}, and merge job {plan.MergeId}.";

    /// <summary>Returns Slurm's id of a task.</summary>
    public string IdOf(int task) => HasArrays ? $"{Plan!.JobIds[0]}_{task}" : Plan!.JobIds[task];

    public string ReportOf(int task) => PathOf($"task-{task}.json");

    public string LogOf(int task) => PathOf($"task-{task}.log");

    public HashSet<string> NamesOf(int task) => [.. File.ReadLines(PathOf($"task-{task}.work"))];

    public void Prepare(PendingWork pending)
    {
        string fingerprint = ResumeKey.Of(pending.InputKey).With(pending.Missing.Select(item => item.Name)).Hash;
        RefuseEndlessRounds(fingerprint, pending);
        int wanted = (int?)submission.Arguments.Find(Common.SlurmTasks)
            ?? Math.Clamp(pending.Missing.Count / UsualItemsInTask, 1, UsualMostTasks);
        List<string[]> namesByTask = pending.Split(HasArrays ? Math.Min(wanted, submission.Call.ArrayLimit) : wanted);
        Directory.CreateDirectory(PathOf(""));
        foreach ((int task, string[] names) in namesByTask.Index())
        {
            File.WriteAllLines(PathOf($"task-{task}.work"), names);
        }

        string work = $"{pending.Missing.Count:N0} of {pending.Total:N0} {pending.Label}";
        Save(new RoundPlan(work, pending.InputKey, fingerprint, namesByTask.Count, pending.From, pending.To));
    }

    /// <summary>
    /// Submits the jobs that are not submitted yet, so a merge job that is requeued can call it again.
    /// </summary>
    public RoundPlan Submit(CancellationToken cancellation)
    {
        RoundPlan plan = Plan!;
        int jobCount = HasArrays ? Math.Min(plan.TaskCount, 1) : plan.TaskCount;
        try
        {
            while (plan.JobIds.Count < jobCount)
            {
                plan = Save(plan with { JobIds = [.. plan.JobIds, SubmitNextJob(plan, cancellation)] });
            }

            // After afterok, a failed task would leave the merge job pending for ever, and nobody to say what failed.
            string[] after = jobCount == 0 ? [] : [$"--dependency=afterany:{string.Join(':', plan.JobIds)}"];
            string mergeId = plan.MergeId ?? Submit(MergeJob.Command, "merge", after, [], cancellation);
            return Save(plan with { MergeId = mergeId });
        }
        catch (JobException) when (plan.JobIds.Count > 0)
        {
            SlurmClient.Cancel(plan.JobIds);
            throw;
        }
    }

    private string JobsOf(RoundPlan plan) => HasArrays
        ? $"job {plan.JobIds[0]}_[0-{plan.TaskCount - 1}]"
        : $"{(plan.TaskCount == 1 ? "job" : "jobs")} {string.Join(", ", plan.JobIds)}";

    /// <summary>Slurm tells a task of an array its index. A job of its own gets the index as an argument.</summary>
    private string SubmitNextJob(RoundPlan plan, CancellationToken cancellation) => HasArrays
        ? Submit(ArrayTask.Command, "task-%a", [$"--array=0-{plan.TaskCount - 1}"], [], cancellation)
        : Submit(ArrayTask.Command, $"task-{plan.JobIds.Count}", [], [$"{plan.JobIds.Count}"], cancellation);

    private string PathOf(string file) => Path.Join(submission.Folder, Name, file);

    private RoundPlan Save(RoundPlan plan)
    {
        Records.Write(PathOf("plan.json"), plan);
        return plan;
    }

    /// <summary>Work can come up a second time, when a merge job was requeued while it moved the outputs.</summary>
    private void RefuseEndlessRounds(string fingerprint, PendingWork pending)
    {
        if (Enumerable.Range(1, number - 1).Count(earlier =>
            new Round(submission, earlier).Plan?.Fingerprint == fingerprint) > 1)
        {
            throw new JobException(
                $"The tasks end, but their {pending.Label} stay missing; check that all nodes have the same program "
                + $"and see the same files in {submission.Work}.");
        }
    }

    /// <summary>
    /// Where Slurm's own messages go, such as that the time is up. It cannot be told a path with a backslash.
    /// </summary>
    private string LogPattern(string name) => submission.Work.Contains('\\', StringComparison.Ordinal)
        ? "/dev/null"
        : Path.Join(PathOf("").Replace("%", "%%", StringComparison.Ordinal), $"{name}.log");

    private string Submit(
        string command, string log, string[] options, string[] arguments, CancellationToken cancellation) =>
        SlurmClient.Submit(
            [
                "--nodes=1", "--ntasks=1", "--requeue", .. submission.Call.SbatchOptions,
                "--open-mode=append", $"--job-name={submission.Call.Name}", $"--chdir={PathOf("")}",
                $"--output={LogPattern(log)}", .. options,
                submission.Script, .. Program, command, submission.Work, $"{number}", .. arguments,
            ],
            cancellation);
}
